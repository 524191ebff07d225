/* The MCP3008 and MCP3208, bit by bit: one conversion for each fall of chip select. */

static struct {
    int clocks; /* since the start bit; 0 before it */
    int request;
    int32_t value;
} mcp;

static void mcp_deselect(void) { mcp.clocks = mcp.request = 0; }

static int32_t mcp_convert(int bits, uint32_t hertz, int mode, int64_t ns)
{
    int input = mcp.request & 7;
    int32_t top = (1 << bits) - 1;
    int32_t value = world->electrodes_off >> input & 1 ? top : emg_at(ns, input);
    if (!(mcp.request & 8)) value -= emg_at(ns, input ^ 1);
    value = rounded(value, 0, top);
    if (world->start_ns) world->conversions++;
    if (mode == 1 || mode == 2) {
        violate("the MCP needs SPI mode 0 or 3");
        return value >> 1;
    }
    if (hertz > (bits == 10 ? 1350000u : 1000000u)) {
        violate("the MCP's clock is too fast for 3.3 V");
        return value >> 1;
    }
    return value;
}

/* After the start bit come four bits of request, a clock for sampling, a null bit, the result from its top
 * bit down, the result again from its second bit up, and then zeros. Until the null bit DOUT floats high. */
static uint8_t mcp_exchange(uint8_t in, uint32_t hertz, int mode, int64_t ns)
{
    int bits = world->adc == CHIP_MCP3008 ? 10 : 12, out = 0;
    for (int bit = 7; bit >= 0; bit--) {
        int level = 1, din = in >> bit & 1, place = bits + 7 - (mcp.clocks + 1);
        if (mcp.clocks || din) mcp.clocks++;
        if (mcp.clocks >= 2 && mcp.clocks <= 5) mcp.request = mcp.request << 1 | din;
        if (mcp.clocks == 6) mcp.value = mcp_convert(bits, hertz, mode, ns);
        if (mcp.clocks >= 7) level = abs(place) < bits && (mcp.value >> abs(place) & 1);
        if (place <= -bits && din) violate("the MCP needs chip select to rise between conversions");
        out = out << 1 | level;
    }
    return (uint8_t)out;
}

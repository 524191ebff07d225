/* The ioctls of Linux's spidev, i2c-dev and GPIO character device. Each returns a result, or -errno. */

enum { SPI_BUFFER = 4096, SPI_ALIGNMENT = 128, SPI_SELECT_NS = 10000, I2C_BYTE_NS = 90000, GPIO_LINES = 54 };

typedef struct {
    enum { NO_DEVICE, SPI_DEVICE, I2C_DEVICE, GPIO_CHIP, GPIO_LINE } kind;
    int number, select; /* of the bus, chip or line; the chip select or I2C address */
    uint32_t mode, hertz;
} device_t;

static uint8_t spi_exchange(const device_t *device, uint8_t in, uint32_t hertz, int64_t ns)
{
    int mode = device->mode & 3;
    if (device->select != world->spi_select || world->adc == CHIP_NONE) return 0;
    uint8_t out = (world->adc >= CHIP_ADS1298 ? ads_exchange : mcp_exchange)(in, hertz, mode, ns);
    return world->adc_fault == FAULT_ZEROS ? 0 : world->adc_fault == FAULT_ONES ? 0xFF : out;
}

static int spi_message(const device_t *device, const struct spi_ioc_transfer *transfers, size_t count)
{
    static int64_t free_ns;
    static bool selected;
    uint64_t padded = 0;
    int total = 0;
    for (size_t at = 0; at < count; at++) padded += (transfers[at].len + SPI_ALIGNMENT - 1ull) & -SPI_ALIGNMENT;
    if (padded > SPI_BUFFER) return -EMSGSIZE;
    int64_t ns = claim_bus(free_ns, &world->spi_stall_ns);
    if (world->adc_fault == FAULT_SILENT && world->adc < CHIP_ADS1298) return -EIO;
    for (const struct spi_ioc_transfer *each = transfers; each < transfers + count; each++) {
        const uint8_t *in = (const uint8_t *)(uintptr_t)each->tx_buf;
        uint8_t *out = (uint8_t *)(uintptr_t)each->rx_buf;
        uint32_t hertz = each->speed_hz ? each->speed_hz : device->hertz;
        if (!selected) mcp_deselect(), ads_select(ns);
        for (uint32_t at = 0; at < each->len; at++, total++) {
            ns += 8 * SECOND / hertz;
            uint8_t byte = spi_exchange(device, in ? in[at] : 0, hertz, ns);
            if (out) out[at] = byte;
        }
        /* cs_change raises chip select after a transfer, except after the last, where it keeps it low. */
        selected = (each + 1 == transfers + count) == (each->cs_change != 0);
        ns += 1000 * each->delay_usecs + (each->cs_change ? SPI_SELECT_NS : 0);
    }
    free_ns = ns;
    if (is_virtual) sleep_until(ns);
    return total;
}

static int spi_ioctl(device_t *device, uint32_t request, void *argument)
{
    switch (request) {
    case SPI_IOC_RD_MODE: *(uint8_t *)argument = (uint8_t)device->mode; return 0;
    case SPI_IOC_WR_MODE: device->mode = *(uint8_t *)argument; return 0;
    case SPI_IOC_RD_MODE32: *(uint32_t *)argument = device->mode; return 0;
    case SPI_IOC_WR_MODE32: device->mode = *(uint32_t *)argument; return 0;
    case SPI_IOC_RD_BITS_PER_WORD: *(uint8_t *)argument = 8; return 0;
    case SPI_IOC_WR_BITS_PER_WORD: return *(uint8_t *)argument % 8 ? -EINVAL : 0;
    case SPI_IOC_RD_MAX_SPEED_HZ: *(uint32_t *)argument = device->hertz; return 0;
    case SPI_IOC_WR_MAX_SPEED_HZ: return *(uint32_t *)argument ? (device->hertz = *(uint32_t *)argument, 0) : -EINVAL;
    }
    if (_IOC_TYPE(request) != SPI_IOC_MAGIC || _IOC_NR(request)) return -ENOTTY;
    if (_IOC_SIZE(request) % sizeof(struct spi_ioc_transfer)) return -EINVAL;
    return spi_message(device, argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
}

static bool i2c_message(int bus, const struct i2c_msg *message, int64_t ns)
{
    bool reads = message->flags & I2C_M_RD;
    if (bus == world->imu_bus && (message->addr | 1) == 0x69 && message->addr != world->servo_address) {
        mpu_t *mpu = mpus + (message->addr & 1);
        if (!mpu_address(mpu, ns)) return false;
        if (!reads) mpu_write(mpu, message->buf, message->len, ns);
        for (int at = 0; reads && at < message->len; at++) message->buf[at] = mpu_read(mpu);
        return true;
    }
    if (bus != world->servo_bus || !pca_address(message->addr)) return false;
    if (!reads) pca_write(message->buf, message->len);
    for (int at = 0; reads && at < message->len; at++) message->buf[at] = *pca_next();
    return true;
}

/* At the Pi's usual 100 kHz. */
static int i2c_transfer(int bus, const struct i2c_msg *messages, uint32_t count)
{
    static int64_t free_ns;
    if (count > I2C_RDWR_IOCTL_MAX_MSGS) return -EINVAL;
    int64_t ns = free_ns = claim_bus(free_ns, &world->i2c_stall_ns);
    if (world->i2c_nacks) return world->i2c_nacks--, -EREMOTEIO;
    for (uint32_t at = 0; at < count; at++) {
        if (messages[at].len > 8192) return -EINVAL;
        if (!i2c_message(bus, messages + at, ns)) return -EREMOTEIO;
        free_ns += (1 + messages[at].len) * I2C_BYTE_NS;
    }
    if (is_virtual) sleep_until(free_ns);
    return (int)count;
}

static int i2c_smbus(const device_t *device, const struct i2c_smbus_ioctl_data *call)
{
    bool is_block = call->size == I2C_SMBUS_I2C_BLOCK_DATA, reads = call->read_write == I2C_SMBUS_READ;
    if (!is_block && call->size != I2C_SMBUS_BYTE_DATA) return -EOPNOTSUPP;
    uint8_t *data = call->data->block + is_block, written[1 + I2C_SMBUS_BLOCK_MAX] = {call->command};
    uint16_t length = is_block ? call->data->block[0] : 1, address = (uint16_t)device->select;
    if (length > I2C_SMBUS_BLOCK_MAX) return -EINVAL;
    memcpy(written + 1, data, length);
    struct i2c_msg messages[] = {{address, 0, reads ? 1 : 1 + length, written}, {address, I2C_M_RD, length, data}};
    int result = i2c_transfer(device->number, messages, 1u + reads);
    return result < 0 ? result : 0;
}

static int i2c_ioctl(device_t *device, uint32_t request, void *argument)
{
    const struct i2c_rdwr_ioctl_data *batch = argument;
    switch (request) {
    case I2C_FUNCS:
        *(unsigned long *)argument = I2C_FUNC_I2C | I2C_FUNC_SMBUS_BYTE_DATA | I2C_FUNC_SMBUS_I2C_BLOCK;
        return 0;
    case I2C_SLAVE: device->select = (int)(uintptr_t)argument; return 0;
    case I2C_RDWR: return i2c_transfer(device->number, batch->msgs, batch->nmsgs);
    case I2C_SMBUS: return i2c_smbus(device, argument);
    }
    return -ENOTTY;
}

static int open_device(device_t device);

static int gpio_ioctl(uint32_t request, void *argument)
{
    struct gpio_v2_line_request *lines = argument;
    struct gpio_v2_line_info *line = argument;
    switch (request) {
    case GPIO_GET_CHIPINFO_IOCTL:
        *(struct gpiochip_info *)argument = (struct gpiochip_info){"gpiochip", "simulated", GPIO_LINES};
        return 0;
    case GPIO_V2_GET_LINEINFO_IOCTL: line->flags = GPIO_V2_LINE_FLAG_INPUT; return 0;
    case GPIO_V2_GET_LINE_IOCTL:
        if (lines->num_lines != 1 || !(lines->config.flags & GPIO_V2_LINE_FLAG_EDGE_FALLING)) return -EINVAL;
        ads.line_seqno = 0, ads.edges_told = ads_edges(now_ns());
        lines->fd = open_device((device_t){.kind = GPIO_LINE, .number = (int)lines->offsets[0]});
        return lines->fd < 0 ? lines->fd : 0;
    }
    return -ENOTTY;
}

/* An AVR's I2C bus, with MPU6050s that give recorded readings and devices that only listen. Include it after avr_chip.h. */
#include <simavr/avr_twi.h>

#define MPU6050_ADDRESS  0x68
#define MPU6050_READING  0x3B /* seven big-endian words: acceleration, temperature and rotation */
#define MPU6050_POWER    0x6B
#define MPU6050_ASLEEP   0x40

static struct {
    FILE *readings[2];
    uint8_t registers[2][128];
    uint8_t answers[128]; /* by address */
    void (*on_write)(int address, int byte); /* -1 begins a message */
} i2c;

/* An MPU6050 starts asleep, and reads as zeros until it is woken. Its last reading stays. */
static void on_i2c(avr_irq_t *irq, uint32_t value, void *unused)
{
    static uint8_t selected, pointed, pointer;
    const avr_twi_msg_t message = ((avr_twi_msg_irq_t){.u.v = value}).u.twi;
    avr_irq_t *reply = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
    if (message.msg & TWI_COND_STOP) selected = 0;
    if (message.msg & TWI_COND_START) selected = i2c.answers[message.addr >> 1] ? message.addr : 0, pointed = 0;
    if (!selected) return;
    const int address = selected >> 1, sensor = address & 1, is_mpu6050 = (address & ~1) == MPU6050_ADDRESS;
    uint8_t *registers = i2c.registers[sensor];
    if (message.msg & (TWI_COND_START | TWI_COND_WRITE)) avr_raise_irq(reply, avr_twi_irq_msg(TWI_COND_ACK, selected, 1));
    if (message.msg & TWI_COND_START && !(selected & 1)) i2c.on_write(address, -1);
    if (message.msg & TWI_COND_WRITE) {
        i2c.on_write(address, message.data);
        if (is_mpu6050 && pointed) registers[pointer++ & 127] = message.data;
        else if (is_mpu6050) pointer = message.data, pointed = 1;
    }
    if (message.msg & TWI_COND_READ) {
        const int is_fresh = is_mpu6050 && pointer == MPU6050_READING && !(registers[MPU6050_POWER] & MPU6050_ASLEEP);
        if (is_fresh && i2c.readings[sensor] && !fread(registers + MPU6050_READING, 14, 1, i2c.readings[sensor]))
            i2c.readings[sensor] = NULL;
        avr_raise_irq(reply, avr_twi_irq_msg(TWI_COND_READ, selected, is_mpu6050 ? registers[pointer++ & 127] : 0));
    }
}

/* The files imu0 and imu1, where they exist, are the readings of the sensors at 0x68 and 0x69. */
static void wire_i2c(void (*on_write)(int address, int byte))
{
    avr_irq_t *bus = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT);
    for (int sensor = 0; sensor < 2; sensor++) {
        i2c.readings[sensor] = fopen(sensor ? "imu1" : "imu0", "rb");
        i2c.answers[MPU6050_ADDRESS + sensor] = i2c.readings[sensor] != NULL;
        i2c.registers[sensor][MPU6050_POWER] = MPU6050_ASLEEP;
    }
    i2c.on_write = on_write;
    if (bus) avr_irq_register_notify(bus, on_i2c, NULL);
}

"""One module for each chip, on the real spidev, smbus2, gpiod and pyserial."""

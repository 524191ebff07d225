"""Register-level chips behind ``open`` and ``ioctl``, for a rig with no hardware."""

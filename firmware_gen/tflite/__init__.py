"""A CNN as a TFLite file, and what runs one."""

"""The boards that myoedge knows, one TOML file each."""

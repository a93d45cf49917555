"""The submission package: building it, verifying it, qualifying the installation."""

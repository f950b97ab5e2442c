"""The release. It stands here so that no module needs to import the top of the package."""

VERSION = "0.1.0"

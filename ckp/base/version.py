"""The version of ckp."""

VERSION = "0.3.0"

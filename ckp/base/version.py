"""The version of ckp."""

VERSION = "0.4.0"

"""The version of ckp."""

VERSION = "0.2.0"

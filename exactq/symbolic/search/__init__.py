"""The provers. They only propose certificates, so a fault here cannot produce a wrong verdict."""

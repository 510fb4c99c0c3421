"""One engine for every birth–death queue. A model is only its rates and its tail."""

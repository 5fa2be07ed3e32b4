"""A discriminative model of homophones: small vectors for words and their neighbours."""

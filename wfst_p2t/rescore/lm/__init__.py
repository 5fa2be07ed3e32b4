"""A pretrained Hugging Face language model as a rescorer of the n best."""

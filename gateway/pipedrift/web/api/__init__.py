"""The routes that scripts call. The pages send their changes to them too."""

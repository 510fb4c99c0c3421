"""One reader for each format. Each gives rows of text, and leaves their meaning to the layout."""

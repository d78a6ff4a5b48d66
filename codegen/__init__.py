"""The compiler, the documents and the reports. Private, like all that is not in the docs."""

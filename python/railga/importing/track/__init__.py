"""From a map's lines to yards and links. `lines` reads them, and `network` has the core find the links."""

"""From a study to its front: the methods, and the re-validation of what they find."""

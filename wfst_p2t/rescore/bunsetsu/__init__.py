"""The bunsetsu model of Chung, Hirose and Minematsu, and the phrase tagger."""

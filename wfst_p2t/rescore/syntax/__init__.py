"""The generated phrase syntax of Matsunaga, Yamada and Shikano."""

"""Figures of sections. ``plot.draw_section`` draws one on any axes, and ``sheet`` makes pages."""

"""Arranging the rows of Processing's own dialog: in groups by subject, and only those that apply.

The widgets stay Processing's, and no parameter is flagged as hidden. That flag would take it from
the model builder and the batch table too, where the rows are a plain list in the same order.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qgis.core import NULL
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from .parameters import Parameter, Subject, folded, further_outputs


class Rows(QObject):
    """Folds a dialog's rows into groups, and keeps them in step with its values.

    A row that holds a value is never hidden, and its group opens when it gets one.
    """

    def __init__(
        self, dialog: QWidget, subjects: Sequence[Subject], wrappers: Mapping[str, Any]
    ) -> None:
        super().__init__(dialog)
        self._parameters = {each.name: each for subject in subjects for each in subject}
        self._wrappers = wrappers
        self._untouched = self._values()
        self._changed: set[str] = set()
        self._groups: list[tuple[QgsCollapsibleGroupBoxBasic, set[str]]] = []
        advanced = [name for name, each in self._parameters.items() if each.advanced]
        if groups := folded(subjects):
            self._fold(groups, advanced[-1])
        if groups := further_outputs(subjects):
            self._fold(groups, list(self._parameters)[-1])
        for wrapper in wrappers.values():
            wrapper.widgetValueHasChanged.connect(self.refresh)
        self.refresh()

    def refresh(self, *_: Any) -> None:
        """Show the rows that apply to the present values."""
        values = self._values()
        changed = {name for name, value in values.items() if value != self._untouched[name]}
        shown = changed | {name for name in values if self._applies(name, values)}
        for name in values:
            for widget in self._widgets(name):
                widget.setHidden(name not in shown)
        for box, names in self._groups:
            box.setHidden(not names & shown)
            if names & (changed - self._changed):
                box.setCollapsed(False)
        self._changed = changed

    def _applies(self, name: str, values: Mapping[str, Any]) -> bool:
        for other, choices in self._parameters[name].needs:
            value = values[other]
            if value is None or value is False:
                return False
            if choices and self._parameters[other].choices[value] not in choices:
                return False
        return True

    def _values(self) -> dict[str, Any]:
        return {name: _plain(each.parameterValue()) for name, each in self._wrappers.items()}

    def _widgets(self, name: str) -> list[QWidget]:
        wrapper = self._wrappers[name]
        found = wrapper.wrappedLabel(), wrapper.wrappedWidget()
        return [each for each in found if each is not None]

    def _fold(self, groups: Mapping[str, Sequence[Parameter]], after: str) -> None:
        """Move rows into closed groups, which follow the place of the row ``after``."""
        last = self._widgets(after)[-1]
        outer = last.parentWidget()
        holder = _column(outer, [])
        outer.layout().insertWidget(outer.layout().indexOf(last) + 1, holder)
        for heading, parameters in groups.items():
            box = QgsCollapsibleGroupBoxBasic(heading, holder)
            box.setScrollOnExpand(False)
            rows = (widget for each in parameters for widget in self._widgets(each.name))
            QVBoxLayout(box).addWidget(_column(box, rows))
            holder.layout().addWidget(box)
            box.setCollapsed(True)
            self._groups.append((box, {each.name for each in parameters}))


def _column(parent: QWidget, widgets: Iterable[QWidget]) -> QWidget:
    """Return a holder of widgets. A group that opens shows all its own children, hidden or not."""
    holder = QWidget(parent)
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def _plain(value: Any) -> Any:
    """Return None for any of the ways in which a widget says that it is empty."""
    invalid = hasattr(value, "isValid") and not value.isValid()
    return None if invalid or value in (NULL, "", []) else value

<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
<rasterrenderer band="1" alphaBand="-1" type="paletted" opacity="1.0">
<colorPalette>
<paletteEntry value="1" label="Grès" color="#e69f00" alpha="255"/>
<paletteEntry value="2" label="silt" color="#56b4e9" alpha="255"/>
</colorPalette>
</rasterrenderer>
</pipe>
</qgis>

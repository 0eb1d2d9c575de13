<PAMDataset>
<PAMRasterBand band="1">
<GDALRasterAttributeTable tableType="thematic">
<FieldDefn index="0">
<Name>Value</Name>
<Type>0</Type>
<Usage>5</Usage>
</FieldDefn>
<FieldDefn index="1">
<Name>Class</Name>
<Type>2</Type>
<Usage>2</Usage>
</FieldDefn>
<FieldDefn index="2">
<Name>Red</Name>
<Type>0</Type>
<Usage>6</Usage>
</FieldDefn>
<FieldDefn index="3">
<Name>Green</Name>
<Type>0</Type>
<Usage>7</Usage>
</FieldDefn>
<FieldDefn index="4">
<Name>Blue</Name>
<Type>0</Type>
<Usage>8</Usage>
</FieldDefn>
<Row index="0">
<F>1</F>
<F>Grès</F>
<F>230</F>
<F>159</F>
<F>0</F>
</Row>
<Row index="1">
<F>2</F>
<F>silt</F>
<F>86</F>
<F>180</F>
<F>233</F>
</Row>
</GDALRasterAttributeTable>
</PAMRasterBand>
<PAMRasterBand band="2">
<GDALRasterAttributeTable tableType="thematic">
<FieldDefn index="0">
<Name>Value</Name>
<Type>0</Type>
<Usage>5</Usage>
</FieldDefn>
<FieldDefn index="1">
<Name>Class</Name>
<Type>2</Type>
<Usage>2</Usage>
</FieldDefn>
<FieldDefn index="2">
<Name>Red</Name>
<Type>0</Type>
<Usage>6</Usage>
</FieldDefn>
<FieldDefn index="3">
<Name>Green</Name>
<Type>0</Type>
<Usage>7</Usage>
</FieldDefn>
<FieldDefn index="4">
<Name>Blue</Name>
<Type>0</Type>
<Usage>8</Usage>
</FieldDefn>
<Row index="0">
<F>1</F>
<F>Grès</F>
<F>230</F>
<F>159</F>
<F>0</F>
</Row>
<Row index="1">
<F>2</F>
<F>silt</F>
<F>86</F>
<F>180</F>
<F>233</F>
</Row>
</GDALRasterAttributeTable>
</PAMRasterBand>
</PAMDataset>

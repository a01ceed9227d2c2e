<?xml version="1.0" encoding="UTF-8"?>
<gbXML xmlns="http://www.gbxml.org/schema" version="6.01" temperatureUnit="C"
    lengthUnit="Meters" areaUnit="SquareMeters" volumeUnit="CubicMeters" useSIUnitsForResults="true">
  <Campus id="campus">
    <Location><CADModelAzimuth>0</CADModelAzimuth></Location>
    <Building id="building" buildingType="Office">
      <Space id="office"><Name>Office</Name><Area>20</Area><Volume>60</Volume>
        <AirChangesPerHour>0.5</AirChangesPerHour></Space>
      <Space id="store"><Name>Store</Name><Area>12</Area><Volume>36</Volume></Space>
    </Building>
    <Surface id="office-floor" surfaceType="SlabOnGrade" constructionIdRef="slab">
      <AdjacentSpaceId spaceIdRef="office"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="office-roof" surfaceType="Roof" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="office"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="office-south" surfaceType="ExteriorWall" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="office"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
      <Opening id="office-window" openingType="FixedWindow" windowTypeIdRef="glass">
        <PlanarGeometry><PolyLoop>
          <CartesianPoint><Coordinate>1</Coordinate><Coordinate>0</Coordinate><Coordinate>2.5</Coordinate></CartesianPoint>
          <CartesianPoint><Coordinate>1</Coordinate><Coordinate>0</Coordinate><Coordinate>1</Coordinate></CartesianPoint>
          <CartesianPoint><Coordinate>3</Coordinate><Coordinate>0</Coordinate><Coordinate>1</Coordinate></CartesianPoint>
          <CartesianPoint><Coordinate>3</Coordinate><Coordinate>0</Coordinate><Coordinate>2.5</Coordinate></CartesianPoint>
        </PolyLoop></PlanarGeometry>
      </Opening>
    </Surface>
    <Surface id="office-north" surfaceType="ExteriorWall" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="office"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="office-west" surfaceType="ExteriorWall" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="office"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>0</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="partition" surfaceType="InteriorWall" constructionIdRef="inner">
      <AdjacentSpaceId spaceIdRef="office"/><AdjacentSpaceId spaceIdRef="store"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
      <Opening id="store-door" openingType="NonSlidingDoor" constructionIdRef="leaf">
        <PlanarGeometry><PolyLoop>
          <CartesianPoint><Coordinate>5</Coordinate><Coordinate>1</Coordinate><Coordinate>2</Coordinate></CartesianPoint>
          <CartesianPoint><Coordinate>5</Coordinate><Coordinate>1</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
          <CartesianPoint><Coordinate>5</Coordinate><Coordinate>2</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
          <CartesianPoint><Coordinate>5</Coordinate><Coordinate>2</Coordinate><Coordinate>2</Coordinate></CartesianPoint>
        </PolyLoop></PlanarGeometry>
      </Opening>
    </Surface>
    <Surface id="store-floor" surfaceType="SlabOnGrade" constructionIdRef="slab">
      <AdjacentSpaceId spaceIdRef="store"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="store-roof" surfaceType="Roof" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="store"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="store-south" surfaceType="ExteriorWall" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="store"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="store-north" surfaceType="ExteriorWall" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="store"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>5</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
    <Surface id="store-east" surfaceType="ExteriorWall" constructionIdRef="outer">
      <AdjacentSpaceId spaceIdRef="store"/>
      <PlanarGeometry><PolyLoop>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>0</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>0</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>4</Coordinate><Coordinate>0</Coordinate></CartesianPoint>
        <CartesianPoint><Coordinate>8</Coordinate><Coordinate>4</Coordinate><Coordinate>3</Coordinate></CartesianPoint>
      </PolyLoop></PlanarGeometry>
    </Surface>
  </Campus>
  <Construction id="outer"><LayerId layerIdRef="outer-layer"/></Construction>
  <Layer id="outer-layer"><MaterialId materialIdRef="brick"/><MaterialId materialIdRef="wool"/><MaterialId materialIdRef="concrete"/></Layer>
  <Construction id="inner"><LayerId layerIdRef="inner-layer"/></Construction>
  <Layer id="inner-layer"><MaterialId materialIdRef="concrete"/></Layer>
  <Construction id="slab"><LayerId layerIdRef="slab-layer"/></Construction>
  <Layer id="slab-layer"><MaterialId materialIdRef="wool"/><MaterialId materialIdRef="concrete"/></Layer>
  <Construction id="leaf"><LayerId layerIdRef="leaf-layer"/></Construction>
  <Layer id="leaf-layer"><MaterialId materialIdRef="panel"/></Layer>
  <Material id="brick">
    <Thickness unit="Meters">0.1</Thickness><Conductivity unit="WPerMeterK">1</Conductivity>
    <Density unit="KgPerCubicM">1800</Density><SpecificHeat unit="JPerKgK">800</SpecificHeat>
  </Material>
  <Material id="concrete">
    <Thickness unit="Meters">0.1</Thickness><Conductivity unit="WPerMeterK">1</Conductivity>
    <Density unit="KgPerCubicM">2000</Density><SpecificHeat unit="JPerKgK">1000</SpecificHeat>
  </Material>
  <Material id="wool"><R-value unit="SquareMeterKPerW">2</R-value></Material>
  <Material id="panel"><R-value unit="SquareMeterKPerW">0.25</R-value></Material>
  <WindowType id="glass"><U-value unit="WPerSquareMeterK">2</U-value></WindowType>
</gbXML>

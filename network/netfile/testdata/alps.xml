<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><granularity>15min</granularity><time>20240101-0900</time><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Zürich"><coordinates><x>8.54</x><y>47.37</y></coordinates></node>
   <node id="Genève"><coordinates><x>6.14</x><y>46.20</y></coordinates></node>
   <node id="Bern"><coordinates><x>7.45</x><y>46.95</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1">
    <source>Zürich</source><target>Bern</target>
    <preInstalledModule><capacity>1000</capacity><cost>70</cost></preInstalledModule>
    <routingCost>2</routingCost><setupCost>30</setupCost>
    <additionalModules>
     <addModule><capacity>155.52</capacity><cost>100</cost></addModule>
     <addModule><capacity>622.08</capacity><cost>300</cost></addModule>
    </additionalModules>
   </link>
   <link id="L2">
    <source>Bern</source><target>Genève</target>
    <preInstalledModule><capacity>622.08</capacity><cost>0</cost></preInstalledModule>
   </link>
   <link id="L3">
    <source>Genève</source><target>Zürich</target>
    <preInstalledModule><capacity>155.52</capacity><cost>0</cost></preInstalledModule>
    <additionalModules><addModule><capacity>155.52</capacity><cost>250</cost></addModule></additionalModules>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1">
   <source>Zürich</source><target>Genève</target><routingUnit>1</routingUnit><demandValue> 40.5 </demandValue>
   <admissiblePaths>
    <admissiblePath id="P0"><linkId>L3</linkId></admissiblePath>
    <admissiblePath id="P1"><linkId>L1</linkId><linkId>L2</linkId></admissiblePath>
   </admissiblePaths>
  </demand>
  <demand id="D2">
   <source>Genève</source><target>Zürich</target><routingUnit>1</routingUnit><demandValue> 12.25 </demandValue>
   <maxPathLength>2</maxPathLength>
  </demand>
  <demand id="D3">
   <source>Bern</source><target>Zürich</target><routingUnit>1</routingUnit><demandValue> 300 </demandValue>
  </demand>
 </demands>
</network>

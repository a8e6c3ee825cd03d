<?xml version="1.0" encoding="utf-8"?>
<!-- rmra format 3, unit metres, pitch 0.04 -->
<MicArray name="rmra_6">
  <pos Name="Point 1" x="0.0" y="0.0" z="0.0" group="a"/>
  <pos Name="Point 2" x="0.08" y="0.0" z="0.0" group="a"/>
  <pos Name="Point 3" x="0.04" y="0.0" z="0.0" group="b"/>
  <pos Name="Point 4" x="0.12" y="0.0" z="0.0" group="b"/>
  <pos Name="Point 5" x="0.2" y="0.0" z="0.0" group="c"/>
  <pos Name="Point 6" x="0.24" y="0.0" z="0.0" group="c"/>
</MicArray>

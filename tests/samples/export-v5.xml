<?xml version="1.0" encoding="utf-8"?>
<!-- rmra format 5, unit metres -->
<MicArray name="rmra_4">
  <pos Name="Point 1" x="0.0431" y="0.0" z="0.01" group="a"/>
  <pos Name="Point 2" x="0.0" y="0.043" z="0.0" group="a"/>
  <pos Name="Point 3" x="-0.04" y="0.0012" z="0.0" group="b"/>
  <pos Name="Point 4" x="0.0" y="-0.04" z="0.033" group="b"/>
</MicArray>

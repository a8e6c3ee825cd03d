<?xml version="1.0" encoding="utf-8"?>
<!-- rmra format 2, unit metres, pitch 0.04 -->
<MicArray name="rmra_5">
  <pos Name="Point 1" x="0.0" y="0.0" z="0.0"/>
  <pos Name="Point 2" x="0.12" y="0.0" z="0.0"/>
  <pos Name="Point 3" x="0.04" y="0.0" z="0.0"/>
  <pos Name="Point 4" x="0.0" y="0.08" z="0.0"/>
  <pos Name="Point 5" x="0.12" y="0.04" z="0.0"/>
</MicArray>

<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription
  fmiVersion="2.0"
  modelName="hevsim"
  guid="{b2d94e17-58c3-4f6a-a1e0-73c5d8f4926b}"
  description="Mixed-integer model predictive energy management of a hybrid car"
  version="devel"
  generationTool="hevsim"
  variableNamingConvention="flat"
  numberOfEventIndicators="0">

  <CoSimulation
    modelIdentifier="hevsim"
    canHandleVariableCommunicationStepSize="false"
    canBeInstantiatedOnlyOncePerProcess="false"
    canNotUseMemoryManagementFunctions="true"/>

  <UnitDefinitions>
    <Unit name="s"><BaseUnit s="1"/></Unit>
    <Unit name="m/s"><BaseUnit m="1" s="-1"/></Unit>
    <Unit name="rad/s"><BaseUnit s="-1" rad="1"/></Unit>
    <Unit name="N.m"><BaseUnit kg="1" m="2" s="-2"/></Unit>
  </UnitDefinitions>

  <LogCategories>
    <Category name="logStatusWarning" description="Assumptions made in reading the scenario, and a step without a solution"/>
    <Category name="logStatusError" description="The cause of each error status"/>
  </LogCategories>

  <DefaultExperiment startTime="0" stopTime="100" stepSize="1"/>

  <ModelVariables>
    <ScalarVariable name="scenario" valueReference="0" causality="parameter" variability="fixed" description="Path of a scenario file; empty for the defaults">
      <String start=""/>
    </ScalarVariable>
    <ScalarVariable name="r1" valueReference="1" causality="parameter" variability="fixed" description="Weight on the squared speed error. Left at its start, the scenario's value holds">
      <Real start="10"/>
    </ScalarVariable>
    <ScalarVariable name="gamma" valueReference="2" causality="parameter" variability="fixed" description="Share of the model's fuel rate that carries into the next period. Left at its start, the scenario's value holds">
      <Real start="0"/>
    </ScalarVariable>
    <ScalarVariable name="Ts" valueReference="3" causality="parameter" variability="fixed" description="Time step, which the communication step must equal. Left at its start, the scenario's value holds">
      <Real start="1" unit="s"/>
    </ScalarVariable>

    <ScalarVariable name="speed_m_s" valueReference="4" causality="input" description="The car's speed at the start of the step">
      <Real start="0" unit="m/s"/>
    </ScalarVariable>
    <ScalarVariable name="soc" valueReference="5" causality="input" description="State of charge at the start of the step, from 0 to 1">
      <Real start="0.6"/>
    </ScalarVariable>
    <ScalarVariable name="engine_on" valueReference="6" causality="input" variability="discrete" description="Whether the engine ran in the last step">
      <Boolean start="false"/>
    </ScalarVariable>
    <ScalarVariable name="target_speed_m_s" valueReference="7" causality="input" description="The speed wanted at the end of the step">
      <Real start="0" unit="m/s"/>
    </ScalarVariable>
    <ScalarVariable name="grade" valueReference="8" causality="input" description="The road's rise over run during the step">
      <Real start="0"/>
    </ScalarVariable>

    <ScalarVariable name="engine_speed_rad_s" valueReference="9" causality="output" variability="discrete" initial="exact" description="Engine speed for the step; zero stops the engine">
      <Real start="0" unit="rad/s"/>
    </ScalarVariable>
    <ScalarVariable name="engine_torque_Nm" valueReference="10" causality="output" variability="discrete" initial="exact" description="Engine torque for the step">
      <Real start="0" unit="N.m"/>
    </ScalarVariable>
    <ScalarVariable name="speed_command_m_s" valueReference="11" causality="output" variability="discrete" initial="exact" description="The speed at which the car should end the step">
      <Real start="0" unit="m/s"/>
    </ScalarVariable>

    <ScalarVariable name="gear" valueReference="12" causality="output" variability="discrete" initial="exact" description="Gear or lock-up for the step; 0 is none">
      <Integer start="0"/>
    </ScalarVariable>
    <ScalarVariable name="gear_engaged" valueReference="13" causality="input" variability="discrete" description="The gear of the last step. Left at its start, the plant is taken to have followed the output">
      <Integer start="-1"/>
    </ScalarVariable>
  </ModelVariables>

  <ModelStructure>
    <Outputs>
      <Unknown index="10" dependencies=""/>
      <Unknown index="11" dependencies=""/>
      <Unknown index="12" dependencies=""/>
      <Unknown index="13" dependencies=""/>
    </Outputs>
  </ModelStructure>
</fmiModelDescription>

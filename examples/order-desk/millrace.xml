<?xml version="1.0" encoding="UTF-8"?>
<AMPSConfig>
  <Name>order-desk</Name>

  <TransactionLog>
    <Topic>
      <Name>Orders</Name>
      <MessageType>json</MessageType>
    </Topic>
  </TransactionLog>

  <SOW>
    <!-- Every order. Each worker picks its region with a filter of its own. -->
    <Queue>
      <Name>OrdersToFill</Name>
      <MessageType>json</MessageType>
      <UnderlyingTopic>Orders</UnderlyingTopic>
      <LeasePeriod>30s</LeasePeriod>
      <MaxPerSubscriptionBacklog>10</MaxPerSubscriptionBacklog>
    </Queue>

    <!-- Large orders also come here. They are stored once, and each queue settles them on its own. -->
    <Queue>
      <Name>RiskReview</Name>
      <MessageType>json</MessageType>
      <UnderlyingTopic>Orders</UnderlyingTopic>
      <Filter>/qty * /price >= 10000</Filter>
      <LeasePeriod>30s</LeasePeriod>
    </Queue>

    <!-- The orders that no worker has taken yet: one row for each region that has any. -->
    <View>
      <Name>Unprocessed</Name>
      <MessageType>json</MessageType>
      <UnderlyingTopic>OrdersToFill</UnderlyingTopic>
      <Projection>
        <Field>/region</Field>
        <Field>COUNT(/id) AS /orders</Field>
        <Field>SUM(/qty * /price) AS /value</Field>
      </Projection>
      <Grouping>
        <Field>/region</Field>
      </Grouping>
    </View>
  </SOW>
</AMPSConfig>

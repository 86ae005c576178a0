using MQTTnet.Protocol;

namespace Sep2.ClsEedi;

/// <summary>Ends one MQTT connection for a named cause.</summary>
public sealed class MqttException(string message) : IOException(message)
{
    /// <summary>What an MQTT 5 peer is told before the connection closes. Null tells it nothing.</summary>
    internal MqttDisconnectReasonCode? Reason { get; init; }
}

/// <summary>One pair of topics cannot be used. The connection, and the other topics on it, carry on.</summary>
public sealed class TopicRefusedException(string message) : Exception(message);

using MQTTnet.Packets;

namespace Sep2.ClsEedi;

/// <summary>The two topics of one control box, as one end of the connection sees them.</summary>
public sealed record TopicPair(string Outgoing, string Incoming)
{
    /// <summary>The server's view of the topics that the specification gives as its example.</summary>
    public static TopicPair DefaultFor(string device) =>
        new($"clseedi/to-localdevice/{device}", $"clseedi/from-localdevice/{device}");

    /// <summary>The same topics, as the other end sees them.</summary>
    public TopicPair Reversed() => new(Incoming, Outgoing);
}

/// <summary>Takes a message on the connection's one reading loop, which waits for it.</summary>
public delegate Task MessageHandler(string topic, byte[] payload, CancellationToken cancel);

/// <summary>Our end of one MQTT connection, as its broker or as its client. It never retains or queues a message.</summary>
public abstract class MqttEndpoint
{
    // For a broker that queues even at QoS 0, as Mosquitto can be told to.
    private const uint ExpirySeconds = 5;

    private protected MqttEndpoint(MqttConnection connection) => Connection = connection;

    private protected MqttConnection Connection { get; }

    /// <summary>Runs for as long as the connection does, and throws what ended it.</summary>
    public async Task RunAsync(MessageHandler receive, CancellationToken cancel)
    {
        using var stopping = cancel.UnsafeRegister(state => ((MqttConnection)state!).Close(), Connection);
        try
        {
            await ServeAsync(receive, cancel);
        }
        finally
        {
            Connection.Close();
        }
    }

    /// <summary>Completes once messages can pass on the topics. <see cref="RunAsync"/> must be running.</summary>
    /// <exception cref="TopicRefusedException">The broker does not allow them.</exception>
    public abstract Task OpenAsync(TopicPair topics, CancellationToken cancel);

    /// <summary>Sends a message once, at QoS 0. A limit's duration starts at its receipt, so a late copy would do harm.</summary>
    public virtual Task PublishAsync(string topic, byte[] payload, CancellationToken cancel) =>
        Connection.WriteAsync(
            new MqttPublishPacket
            {
                Topic = topic,
                PayloadSegment = payload,
                MessageExpiryInterval = ExpirySeconds,
            },
            cancel
        );

    private protected abstract Task ServeAsync(MessageHandler receive, CancellationToken cancel);
}

using System.Buffers;
using System.IO.Pipelines;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sep2.ClsEedi;

/// <summary>
/// A broker for the one client at the other end of a pipe, which can use only the given topics. Two brokers share
/// nothing, so no message can pass from one tunnel to another.
/// </summary>
/// <param name="refused">Told the cause of each refusal that the connection outlives.</param>
public sealed class MqttBroker(
    IDuplexPipe pipe,
    IReadOnlyList<TopicPair> allowed,
    Action<string> refused,
    TimeProvider clock
) : MqttEndpoint(new(pipe, MqttProtocolVersion.Unknown, clock))
{
    private const int MaxFiltersPerDevice = 16;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromMinutes(2);

    private readonly Subscriptions _subscriptions = new(MaxFiltersPerDevice * allowed.Count);

    public override Task OpenAsync(TopicPair topics, CancellationToken cancel) =>
        _subscriptions.WaitForAsync(topics.Outgoing, cancel);

    public override Task PublishAsync(string topic, byte[] payload, CancellationToken cancel) =>
        _subscriptions.Cover(topic) ? base.PublishAsync(topic, payload, cancel) : Task.CompletedTask;

    private protected override async Task ServeAsync(MessageHandler receive, CancellationToken cancel)
    {
        var (patience, isConnected) = (ConnectTimeout, false);
        using var silence = new CancellationTokenSource(patience, clock);
        using var stopping = cancel.UnsafeRegister(state => ((CancellationTokenSource)state!).Cancel(), silence);
        try
        {
            patience = await AcceptAsync((MqttConnectPacket)await Connection.ReadAsync(silence.Token), cancel);
            isConnected = true;
            while (true)
            {
                silence.CancelAfter(patience);
                await AnswerAsync(await Connection.ReadAsync(silence.Token), receive, cancel);
            }
        }
        catch (OperationCanceledException) when (silence.IsCancellationRequested && !cancel.IsCancellationRequested)
        {
            throw new MqttException($"the MQTT client was silent for {patience.TotalSeconds} s");
        }
        catch (MqttException failure)
            when (failure.Reason is { } reason && isConnected && Connection.Version == MqttProtocolVersion.V500)
        {
            // The client may be gone already, and the first failure is the one to report.
            await Connection
                .WriteAsync(new MqttDisconnectPacket { ReasonCode = reason }, cancel)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }

    // The gateway's certificate identifies the client, so its name, password and last will are not looked at.
    /// <returns>How long the client may be silent.</returns>
    private async Task<TimeSpan> AcceptAsync(MqttConnectPacket connect, CancellationToken cancel)
    {
        var acceptance = new MqttConnAckPacket
        {
            AssignedClientIdentifier = string.IsNullOrEmpty(connect.ClientId) ? "control-box" : null,
            MaximumPacketSize = MqttFrame.MaxSize,
            MaximumQoS = MqttQualityOfServiceLevel.ExactlyOnce,
            WildcardSubscriptionAvailable = true,

            // A client that is told otherwise would not send a state that it has marked for retaining.
            RetainAvailable = true,
        };
        await Connection.WriteAsync(acceptance, cancel);
        return connect.KeepAlivePeriod == 0
            ? Timeout.InfiniteTimeSpan
            : TimeSpan.FromSeconds(1.5 * connect.KeepAlivePeriod);
    }

    private Task AnswerAsync(MqttPacket packet, MessageHandler receive, CancellationToken cancel) =>
        packet switch
        {
            MqttPublishPacket publish => TakeAsync(publish, receive, cancel),
            MqttPubRelPacket release => Connection.WriteAsync(
                new MqttPubCompPacket { PacketIdentifier = release.PacketIdentifier },
                cancel
            ),
            MqttSubscribePacket subscribe => SubscribeAsync(subscribe, cancel),
            MqttUnsubscribePacket unsubscribe => UnsubscribeAsync(unsubscribe, cancel),
            MqttPingReqPacket => Connection.WriteAsync(MqttPingRespPacket.Instance, cancel),
            MqttDisconnectPacket => throw new MqttException("the MQTT client disconnected"),
            _ => throw new MqttException($"the MQTT client sent a {packet.GetRfcName()} out of turn")
            {
                Reason = MqttDisconnectReasonCode.ProtocolError,
            },
        };

    private async Task TakeAsync(MqttPublishPacket publish, MessageHandler receive, CancellationToken cancel)
    {
        if (!Enum.IsDefined(publish.QualityOfServiceLevel))
        {
            throw MqttFrame.Malformed("its QoS is 3");
        }

        // Later versions of CLS.EEDI put a status and the appliances below the box's topic.
        var isOwn = allowed.Any(topics =>
            $"{publish.Topic}/".StartsWith($"{topics.Incoming}/", StringComparison.Ordinal)
        );
        if (isOwn)
        {
            await receive(publish.Topic, publish.Payload.ToArray(), cancel);
        }
        else
        {
            refused($"A message on '{publish.Topic}' was refused: no device of this gateway sends on that topic.");
        }

        if (ReceiptFor(publish, isOwn) is { } receipt)
        {
            await Connection.WriteAsync(receipt, cancel);
        }
    }

    private static MqttPacket? ReceiptFor(MqttPublishPacket publish, bool isTaken) =>
        publish.QualityOfServiceLevel switch
        {
            MqttQualityOfServiceLevel.AtLeastOnce => new MqttPubAckPacket
            {
                PacketIdentifier = publish.PacketIdentifier,
                ReasonCode = isTaken ? MqttPubAckReasonCode.Success : MqttPubAckReasonCode.NotAuthorized,
            },
            MqttQualityOfServiceLevel.ExactlyOnce => new MqttPubRecPacket
            {
                PacketIdentifier = publish.PacketIdentifier,
                ReasonCode = isTaken ? MqttPubRecReasonCode.Success : MqttPubRecReasonCode.NotAuthorized,
            },
            _ => null,
        };

    private async Task SubscribeAsync(MqttSubscribePacket subscribe, CancellationToken cancel)
    {
        if (subscribe.TopicFilters.Count == 0)
        {
            throw MqttFrame.Malformed("a SUBSCRIBE names no topic");
        }

        var answer = new MqttSubAckPacket
        {
            PacketIdentifier = subscribe.PacketIdentifier,
            ReasonCodes = subscribe.TopicFilters.ConvertAll(Subscribe),
        };
        await Connection.WriteAsync(answer, cancel);
        _subscriptions.Announce();
    }

    // A wildcard is safe, since only the gateway's own topics exist on this broker.
    private MqttSubscribeReasonCode Subscribe(MqttTopicFilter filter)
    {
        if (!allowed.Any(topics => Subscriptions.Matches(topics.Outgoing, filter.Topic)))
        {
            refused(
                $"A subscription to '{filter.Topic}' was refused: no device of this gateway receives on that topic."
            );
            return MqttSubscribeReasonCode.NotAuthorized;
        }

        if (!_subscriptions.TryAdd(filter.Topic))
        {
            refused($"A subscription was refused: the limit is {MaxFiltersPerDevice} for each device.");
            return MqttSubscribeReasonCode.QuotaExceeded;
        }

        return (MqttSubscribeReasonCode)Math.Min(2, (int)filter.QualityOfServiceLevel);
    }

    private Task UnsubscribeAsync(MqttUnsubscribePacket unsubscribe, CancellationToken cancel) =>
        Connection.WriteAsync(
            new MqttUnsubAckPacket
            {
                PacketIdentifier = unsubscribe.PacketIdentifier,
                ReasonCodes = unsubscribe.TopicFilters.ConvertAll(filter =>
                    _subscriptions.Remove(filter)
                        ? MqttUnsubscribeReasonCode.Success
                        : MqttUnsubscribeReasonCode.NoSubscriptionExisted
                ),
            },
            cancel
        );
}

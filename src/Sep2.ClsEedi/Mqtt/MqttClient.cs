using System.Buffers;
using System.Collections.Concurrent;
using System.IO.Pipelines;
using System.Security.Cryptography;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sep2.ClsEedi;

/// <summary>An MQTT 5 client without a lasting session, so that its broker keeps nothing for it.</summary>
/// <param name="keepAliveSeconds">How often the broker is pinged, unless it asks for another period. 0 is never.</param>
public sealed class MqttClient(IDuplexPipe pipe, ushort keepAliveSeconds, TimeProvider clock)
    : MqttEndpoint(new(pipe, MqttProtocolVersion.V500, clock))
{
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(10);

    private readonly TaskCompletionSource<MqttConnAckPacket> _accepted = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly ConcurrentDictionary<ushort, TaskCompletionSource<MqttSubAckPacket>> _subscribing = [];
    private uint _subscriptionCount;
    private volatile bool _isPingUnanswered;

    public override async Task OpenAsync(TopicPair topics, CancellationToken cancel)
    {
        await _accepted.Task.WaitAsync(cancel);
        var id = (ushort)(1 + (Interlocked.Increment(ref _subscriptionCount) % ushort.MaxValue));
        var answer = _subscribing[id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            // A retained message is from some earlier time, and would pass for a new one.
            MqttTopicFilter filter = new()
            {
                Topic = topics.Incoming,
                RetainHandling = MqttRetainHandling.DoNotSendOnSubscribe,
            };
            await Connection.WriteAsync(
                new MqttSubscribePacket { PacketIdentifier = id, TopicFilters = [filter] },
                cancel
            );
            var codes = (await answer.Task.WaitAsync(AnswerTimeout, clock, cancel)).ReasonCodes;
            if (codes is not [MqttSubscribeReasonCode.GrantedQoS0])
            {
                throw new TopicRefusedException(
                    $"The broker refused the subscription to '{topics.Incoming}': {string.Join(", ", codes)}."
                );
            }
        }
        catch (TimeoutException)
        {
            throw new TopicRefusedException($"The broker did not answer the subscription to '{topics.Incoming}'.");
        }
        finally
        {
            _subscribing.TryRemove(id, out _);
        }
    }

    private protected override async Task ServeAsync(MessageHandler receive, CancellationToken cancel)
    {
        var connect = new MqttConnectPacket
        {
            ClientId = $"sep2{RandomNumberGenerator.GetHexString(16, lowercase: true)}",
            CleanSession = true,
            KeepAlivePeriod = keepAliveSeconds,

            // The broker then drops a larger message, so that one sender cannot end the connection that all share.
            MaximumPacketSize = MqttFrame.MaxSize,
        };
        await Connection.WriteAsync(connect, cancel);

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Task[] loops = [ReadAsync(receive, stop.Token), KeepAliveAsync(stop.Token)];
        var first = await Task.WhenAny(loops);
        await stop.CancelAsync();
        Connection.Close();
        await Task.WhenAll(loops).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;
    }

    private async Task ReadAsync(MessageHandler receive, CancellationToken cancel)
    {
        while (true)
        {
            switch (await Connection.ReadAsync(cancel))
            {
                case MqttConnAckPacket { ReasonCode: MqttConnectReasonCode.Success } acceptance:
                    _accepted.TrySetResult(acceptance);
                    break;
                case MqttConnAckPacket refusal:
                    throw new MqttException($"the broker refused the MQTT 5 connection: {refusal.ReasonCode}");
                case MqttPublishPacket publish:
                    await receive(publish.Topic, publish.Payload.ToArray(), cancel);
                    break;
                case MqttSubAckPacket answer:
                    _subscribing.GetValueOrDefault(answer.PacketIdentifier)?.TrySetResult(answer);
                    break;
                case MqttPingRespPacket:
                    _isPingUnanswered = false;
                    break;
                case MqttDisconnectPacket disconnect:
                    throw new MqttException($"the broker disconnected: {disconnect.ReasonCode}");
                case var other:
                    throw new MqttException($"the broker sent a {other.GetRfcName()} out of turn");
            }
        }
    }

    private async Task KeepAliveAsync(CancellationToken cancel)
    {
        var seconds = await AgreedKeepAliveAsync(cancel);
        while (true)
        {
            await Task.Delay(seconds == 0 ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(seconds), clock, cancel);
            if (_isPingUnanswered)
            {
                throw new MqttException($"the broker did not answer a ping within {seconds} s");
            }

            _isPingUnanswered = true;
            await Connection.WriteAsync(MqttPingReqPacket.Instance, cancel);
        }
    }

    private async Task<ushort> AgreedKeepAliveAsync(CancellationToken cancel)
    {
        try
        {
            var acceptance = await _accepted.Task.WaitAsync(AnswerTimeout, clock, cancel);
            return acceptance.ServerKeepAlive > 0 ? acceptance.ServerKeepAlive : keepAliveSeconds;
        }
        catch (TimeoutException)
        {
            throw new MqttException($"the broker did not answer the CONNECT within {AnswerTimeout.TotalSeconds} s");
        }
    }
}

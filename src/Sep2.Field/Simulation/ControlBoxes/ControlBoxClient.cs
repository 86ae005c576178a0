using Microsoft.Extensions.Logging;
using Sep2.ClsEedi;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>Keeps a simulated control box connected: it opens a tunnel under HKS3, and is the MQTT client in it.</summary>
internal sealed class ControlBoxClient(string id, ControlBox box, HanClient han, TimeProvider clock, ILogger log)
{
    private readonly TopicPair _topics = TopicPair.DefaultFor(id).Reversed();
    private volatile bool _isOnline;

    public bool IsOnline => _isOnline;

    public async Task RunAsync(CancellationToken stop)
    {
        var backoff = Backoff.InTheField();
        while (true)
        {
            try
            {
                await using var tunnel = await han.OpenAsync(null, stop);

                // The server's polls keep the tunnel in use, so the box needs no pings.
                await ConverseAsync(new MqttClient(tunnel, keepAliveSeconds: 0, clock), backoff, stop);
            }
            catch (Exception failure) when (failure is IOException or TopicRefusedException)
            {
                log.NoTunnel(CloseReason.Of(failure));
            }

            await Task.Delay(backoff.Next(), clock, stop);
        }
    }

    private async Task ConverseAsync(MqttClient mqtt, Backoff backoff, CancellationToken stop)
    {
        using var session = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var running = mqtt.RunAsync((_, payload, cancel) => AnswerAsync(mqtt, payload, cancel), session.Token);
        try
        {
            await await Task.WhenAny(running, mqtt.OpenAsync(_topics, session.Token));
            _isOnline = true;
            backoff.Reset();

            // It may have missed something while it was away.
            await SendAsync(mqtt, new ReadMessage(), session.Token);
            await running;
        }
        finally
        {
            _isOnline = false;
            await session.CancelAsync();
            await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task AnswerAsync(MqttClient mqtt, byte[] payload, CancellationToken cancel)
    {
        try
        {
            return SendAsync(mqtt, box.Answer(MessageReader.Read(payload), clock.GetUtcNow()), cancel);
        }
        catch (MessageException refusal)
        {
            return SendAsync(mqtt, refusal.Answer, cancel);
        }
    }

    private Task SendAsync(MqttClient mqtt, ClsMessage? message, CancellationToken cancel) =>
        message is null
            ? Task.CompletedTask
            : mqtt.PublishAsync(_topics.Outgoing, MessageWriter.Write(message, id), cancel);
}

using System.IO.Pipelines;
using Sep2.ClsEedi;

namespace Sep2.Links;

/// <summary>One MQTT connection. In a tunnel we are its broker, and at an address we are the client of an operator's broker.</summary>
internal sealed class ClsEediSession : ILinkSession
{
    private const ushort KeepAliveSeconds = 60;

    private readonly MqttEndpoint _mqtt;
    private readonly TimeProvider _clock;
    private readonly Dictionary<string, ControlBoxChannel> _byIncomingTopic = [];
    private readonly Dictionary<LinkedDevice, string> _clashes = [];

    public ClsEediSession(IDuplexPipe pipe, IReadOnlyList<LinkedDevice> devices, TimeProvider clock)
    {
        var admitted = WithTopicsOfTheirOwn(devices);
        _clock = clock;
        _mqtt = devices[0].Link.Tunnel is null
            ? new MqttClient(pipe, KeepAliveSeconds, clock)
            : new MqttBroker(pipe, admitted.ConvertAll(TopicsOf), NoteOnAll, clock);
        foreach (var device in admitted)
        {
            var topics = TopicsOf(device);
            _byIncomingTopic[topics.Incoming] = new(device, _mqtt, topics, clock);
        }
    }

    public Task RunAsync(CancellationToken cancel) => _mqtt.RunAsync(ReceiveAsync, cancel);

    public async Task<IDeviceSession> AttachAsync(LinkedDevice device, CancellationToken cancel)
    {
        if (_clashes.TryGetValue(device, out var clash))
        {
            throw new TopicRefusedException(clash);
        }

        var channel = _byIncomingTopic[TopicsOf(device).Incoming];
        await channel.ReachAsync(cancel);
        return new ClsEediDevice(device, channel, _clock);
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_byIncomingTopic.Values.Select(channel => channel.Recorder.Storing));

    private static TopicPair TopicsOf(LinkedDevice device) =>
        device.Link.SettingsAs<ClsEediSettings>().TopicsOf(device.Entry.Device.Id);

    // The devices come oldest first, so a slip in a new registration takes no topic from a running box.
    private List<LinkedDevice> WithTopicsOfTheirOwn(IReadOnlyList<LinkedDevice> devices)
    {
        var owners = new Dictionary<string, LinkedDevice>();
        foreach (var device in devices)
        {
            var (outgoing, incoming) = TopicsOf(device);
            if ((owners.GetValueOrDefault(outgoing) ?? owners.GetValueOrDefault(incoming)) is { } owner)
            {
                _clashes[device] = $"Device '{owner.Entry.Device.Id}' already uses one of its topics there.";
            }
            else
            {
                owners[outgoing] = owners[incoming] = device;
            }
        }

        return [.. devices.Where(device => !_clashes.ContainsKey(device))];
    }

    private Task ReceiveAsync(string topic, byte[] payload, CancellationToken cancel) =>
        _byIncomingTopic.TryGetValue(topic, out var channel)
            ? channel.ReceiveAsync(payload, cancel)
            : Task.CompletedTask;

    private void NoteOnAll(string refusal)
    {
        foreach (var channel in _byIncomingTopic.Values)
        {
            channel.Recorder.Note(refusal);
        }
    }
}

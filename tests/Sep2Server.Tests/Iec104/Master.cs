using System.Threading.Channels;
using Sep2.Iec104;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Iec104;

/// <summary>A SCADA back-end at the station <c>scada</c>, which shows the group <c>vpp</c>.</summary>
internal sealed class Master : IAsyncDisposable
{
    public static readonly string[] Settings =
    [
        "--Stations:scada:Protocol=iec104",
        "--Stations:scada:Listen=127.0.0.1:0",
        "--Stations:scada:Group=vpp",
    ];
    public static readonly CommonAddress One = new(1);

    private readonly Channel<PointValue> _changes = Channel.CreateUnbounded<PointValue>();
    private readonly SocketConnection _connection;
    private readonly Task _reading;

    // The timers are on the real clock, so that a test may move the server's.
    private Master(SocketConnection connection)
    {
        _connection = connection;
        Link = new(connection, new(), TimeProvider.System);
        _reading = ReadAsync(Link);
    }

    public ControllingStation Link { get; }

    public static async Task<Master> ConnectAsync(SocketRig rig, TlsSettings? tls = null, string station = "scada")
    {
        var address = HostPort.Of(rig.AddressOf($"Stations:{station}:Listen"));
        var master = new Master(
            tls is null
                ? await SocketConnection.ConnectAsync(address, TimeProvider.System)
                : await SocketConnection.ConnectAsync(address, tls)
        );
        await master.Link.StartAsync();
        return master;
    }

    public Task SendAsync(Command command) => Link.CommandAsync(One, command);

    /// <summary>Skips to the next spontaneous value of the point that matches.</summary>
    public async Task<PointValue> NextAsync(int address, Func<PointValue, bool>? matches = null)
    {
        while (true)
        {
            if (
                await _changes.Reader.ReadAsync().AsTask().WaitAsync(Api.Patience) is var point
                && point.Address.Value == address
                && matches?.Invoke(point) != false
            )
            {
                return point;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Link.DisposeAsync();
        await _connection.DisposeAsync();
        await _reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ReadAsync(ControllingStation link)
    {
        await foreach (var batch in link.ReadMonitoredAsync())
        {
            batch
                .Where(item => item.Cause == Cause.Spontaneous)
                .ToList()
                .ForEach(item => _changes.Writer.TryWrite(item.Point));
        }
    }
}

using System.Threading.Channels;
using Sep2.Dnp3;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Dnp3;

/// <summary>A control centre at the DNP3 station <c>scada</c>, which shows the group <c>vpp</c>.</summary>
internal sealed class Dnp3Master : IAsyncDisposable
{
    private readonly Channel<PointValue> _unsolicited = Channel.CreateUnbounded<PointValue>();
    private readonly SocketConnection _connection;

    // The timers are on the real clock, so that a test may move the server's.
    private Dnp3Master(SocketConnection connection)
    {
        _connection = connection;
        Link = new(connection, new() { OnFragment = Keep, ResponseTimeout = Api.Patience }, TimeProvider.System);
    }

    public MasterStation Link { get; }

    /// <param name="settings">Each is below <c>Stations:scada</c>.</param>
    public static string[] Arguments(params string[] settings) =>
        [
            .. new[] { "Protocol=dnp3", "Listen=127.0.0.1:0", "Group=vpp", "KeepAliveSeconds=60000" }
                .Concat(settings)
                .Select(setting => $"--Stations:scada:{setting}"),
        ];

    public static async Task<SocketRig> StartStationAsync(params string[] settings)
    {
        var rig = await SocketRig.StartAsync(Arguments(settings));
        await rig.Api.GroupAsync("vpp", 5);
        return rig;
    }

    public static async Task<Dnp3Master> ConnectAsync(SocketRig rig, string station = "scada") =>
        new(
            await SocketConnection.ConnectAsync(
                HostPort.Of(rig.AddressOf($"Stations:{station}:Listen")),
                TimeProvider.System
            )
        );

    public static string[] Describe(Response response) =>
        [.. response.Values.Select(value => $"{value.Point.Index} {value.Point.Value} {value.Point.Quality}")];

    public async Task<string[]> ReadAsync(PointType type, byte variation = 0) =>
        Describe(await Link.ReadAsync(type, variation));

    public Task<CommandStatus> SetAsync(ushort index, double value, CommandMode mode = CommandMode.Direct) =>
        Link.OperateAsync(new(CommandKind.AnalogDouble, index, value), mode);

    /// <summary>Skips to the next unsolicited event that matches.</summary>
    public Task<PointValue> NextAsync(Func<PointValue, bool> matches) =>
        _unsolicited.Reader.ReadAllAsync().FirstAsync(matches).AsTask().WaitAsync(Api.Patience);

    public async ValueTask DisposeAsync()
    {
        await Link.DisposeAsync();
        await _connection.DisposeAsync();
    }

    private void Keep(Response fragment)
    {
        if (fragment.IsUnsolicited)
        {
            fragment.Values.ForEach(value => _unsolicited.Writer.TryWrite(value.Point));
        }
    }
}

using System.IO.Pipelines;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A plant that the server dials, and whose connection can be cut.</summary>
internal abstract class LinkedPlant : ProofPlant
{
    private readonly SocketListener _listener;
    private volatile TaskCompletionSource _cut = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Task _serving = Task.CompletedTask;
    private volatile bool _isAway;
    private volatile bool _isDialled;

    protected LinkedPlant(ModelDevice device, ProofServer server)
        : base(device, server) =>
        _listener = new(HostPort.Parse("127.0.0.1:0"), AcceptAsync, TimeProvider.System, NullLogger.Instance);

    public bool IsAway => _isAway;

    public override string Registration =>
        $$""" "fallbackSeconds": {{uint.MaxValue}}, "link": {"address": "{{_listener.Address}}", {{Link}} }""";

    /// <summary>Further fields of its link, as JSON without the braces.</summary>
    protected abstract string Link { get; }

    protected abstract PlantCommands Commands { get; }

    public bool IsAt(Expectation expected) => Agree(expected.Watts, WattsUnder(Commands));

    public void Check(Expectation expected) => Compare(expected, WattsUnder(Commands), Commands);

    /// <summary>Cuts the connection, and leaves the next one unanswered.</summary>
    /// <remarks>The server dials again at once only if the connection has lasted for a tick.</remarks>
    public async Task LeaveAsync()
    {
        (_isAway, _isDialled) = (true, false);
        var serving = _serving;
        Cut();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async Task UntilDialledAsync() =>
        Assert.True(await Server.Signal.UntilAsync(() => _isDialled), $"{Device.Id} is not dialled again.");

    /// <summary>Answers again once the time has passed.</summary>
    public void ReturnAfter(Action passTime)
    {
        var unanswered = Interlocked.Exchange(ref _cut, new(TaskCreationOptions.RunContinuationsAsynchronously));
        _isAway = false;
        passTime();
        unanswered.SetResult();
    }

    public override ValueTask DisposeAsync() => _listener.DisposeAsync();

    protected abstract Task ServeAsync(IDuplexPipe connection, CancellationToken stop);

    private void Cut() =>
        Interlocked.Exchange(ref _cut, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    private async Task AcceptAsync(SocketConnection connection, CancellationToken stop)
    {
        var cut = _cut.Task;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var serving = _isAway ? IgnoreAsync(connection, ending.Token) : ServeAsync(connection, ending.Token);
        _serving = serving;
        await Task.WhenAny(serving, cut);
        await ending.CancelAsync();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task IgnoreAsync(SocketConnection connection, CancellationToken stop)
    {
        await connection.Input.ReadAsync(stop);
        _isDialled = true;
        Server.Signal.Raise();
        await Task.Delay(Timeout.Infinite, stop);
    }
}

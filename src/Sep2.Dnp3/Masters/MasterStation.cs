using System.IO.Pipelines;

namespace Sep2.Dnp3;

public enum CommandMode
{
    Direct,
    SelectBeforeOperate,

    /// <summary>The outstation sends no response, so nothing says whether it has taken the command.</summary>
    DirectNoAck,
}

/// <summary>
/// A master for commissioning, on one connection. It does nothing by itself but confirm and keep the link alive.
/// Make one request at a time. Each may end in a <see cref="TimeoutException"/> or a <see cref="LinkClosedException"/>.
/// </summary>
public sealed class MasterStation : IAsyncDisposable
{
    // Some outstations are set to send more than the usual 2,048 octets.
    private const int MaxFragmentSize = 8192;

    private readonly Lock _gate = new();
    private readonly MasterSession _session;
    private readonly Connection _connection;

    public MasterStation(IDuplexPipe pipe, MasterOptions options, TimeProvider clock)
    {
        var link = new LinkLayer(options.Link, isMaster: true, MaxFragmentSize);
        _session = new(link, options);
        _connection = new(pipe, link, _session, _gate, FinishExchange, options.Link.Trace, clock);
        Closed = RunAsync();
    }

    public Task<LinkClosedException> Closed { get; }

    /// <summary>Reads the events of these classes, and then for class 0 the present values.</summary>
    public Task<Response> PollAsync(Classes classes) => RequestAsync(FunctionCode.Read, HeadersOf(classes));

    /// <summary>Reads the present values of one type.</summary>
    /// <param name="variation">With 0 the outstation chooses.</param>
    /// <param name="range">Null is every point.</param>
    public Task<Response> ReadAsync(PointType type, byte variation = 0, (ushort First, ushort Last)? range = null)
    {
        byte[] points = range is var (first, last)
            ? [(byte)Qualifier.Range16, (byte)first, (byte)(first >> 8), (byte)last, (byte)(last >> 8)]
            : [(byte)Qualifier.All];
        return RequestAsync(FunctionCode.Read, [ObjectFormat.GroupOf(type, isEvent: false), variation, .. points]);
    }

    public Task<Response> EnableUnsolicitedAsync(Classes classes) =>
        RequestAsync(FunctionCode.EnableUnsolicited, HeadersOf(classes));

    public Task<Response> DisableUnsolicitedAsync(Classes classes) =>
        RequestAsync(FunctionCode.DisableUnsolicited, HeadersOf(classes));

    /// <exception cref="InvalidDataException">The response does not echo the command.</exception>
    public async Task<CommandStatus> OperateAsync(Command command, CommandMode mode = CommandMode.Direct)
    {
        var objects = command.IsValid
            ? CommandCodec.Write(command)
            : throw new ArgumentException($"{command.Kind} cannot carry {command.Value}.", nameof(command));
        if (mode == CommandMode.DirectNoAck)
        {
            await RequestAsync(FunctionCode.DirectOperateNoAck, objects).ConfigureAwait(false);
            return CommandStatus.Success;
        }

        var function = mode == CommandMode.Direct ? FunctionCode.DirectOperate : FunctionCode.Select;
        var status = StatusIn(await RequestAsync(function, objects).ConfigureAwait(false), objects);
        return function == FunctionCode.Select && status == CommandStatus.Success
            ? StatusIn(await RequestAsync(FunctionCode.Operate, objects).ConfigureAwait(false), objects)
            : status;
    }

    /// <summary>Sends any request. A function that gets no response gives an empty one at once.</summary>
    /// <param name="objects">With their headers.</param>
    public Task<Response> RequestAsync(FunctionCode function, ReadOnlySpan<byte> objects)
    {
        Exchange? exchange;
        lock (_gate)
        {
            if (_connection.Reason is { } closed)
            {
                return Task.FromException<Response>(closed);
            }

            exchange = _session.Exchange is null
                ? _session.Send(function, objects, _connection.Now)
                : throw new InvalidOperationException("The previous request has not been answered.");
        }

        _connection.Turn();
        return exchange?.Task ?? Task.FromResult(new Response());
    }

    public async ValueTask DisposeAsync()
    {
        _connection.Close(new LinkClosedException("this end closed it"));
        await Closed.ConfigureAwait(false);
    }

    // Class 0 comes last, so that no event overwrites a newer present value.
    private static byte[] HeadersOf(Classes classes)
    {
        byte[] variations = [2, 3, 4, 1];
        return
        [
            .. variations
                .Where(variation => classes.HasFlag((Classes)(1 << (variation - 1))))
                .SelectMany(variation => new[] { ObjectGroup.Class, variation, (byte)Qualifier.All }),
        ];
    }

    private static CommandStatus StatusIn(Response response, byte[] command)
    {
        if (response.Objects.Length == command.Length && response.Objects.AsSpan().StartsWith(command.AsSpan(..^1)))
        {
            return (CommandStatus)response.Objects[^1];
        }

        throw new InvalidDataException(
            response.Errors == Indications.None
                ? "The outstation's response does not echo the command."
                : $"The outstation refused the request with {response.Errors}."
        );
    }

    private async Task<LinkClosedException> RunAsync()
    {
        var reason = await _connection.RunAsync().ConfigureAwait(false);
        lock (_gate)
        {
            if (_session.Exchange is { IsOver: false } exchange)
            {
                exchange.Failure = reason;
                exchange.IsOver = true;
            }
        }

        FinishExchange();
        return reason;
    }

    // The caller goes on on this thread, which saves a thread switch in each round trip.
    private void FinishExchange()
    {
        Exchange exchange;
        lock (_gate)
        {
            if (_session.Exchange is not { IsOver: true } over)
            {
                return;
            }

            exchange = over;
            _session.Exchange = null;
        }

        if (exchange.Failure is { } failure)
        {
            exchange.SetException(failure);
        }
        else
        {
            exchange.SetResult(exchange.Response!);
        }
    }
}

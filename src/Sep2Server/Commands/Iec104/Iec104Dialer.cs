using System.CommandLine;
using Sep2.Iec104;
using Sep2.Tls;
using CloseReason = Sep2.Iec104.CloseReason;
using Command = System.CommandLine.Command;

namespace Sep2Server.Commands;

/// <summary>The options that every 104 command shares, and the connection that they describe.</summary>
internal sealed class Iec104Dialer
{
    private readonly Argument<string> _address = new("ADDRESS")
    {
        Description = "HOST or HOST:PORT. The port defaults to 2404, or 19998 with TLS.",
    };
    private readonly Option<int> _station = OptionRules.Number(
        "--common-address",
        "The station's common address.",
        1,
        65534,
        1
    );
    private readonly Option<int> _timeout = OptionRules.Number(
        "--timeout",
        "Seconds to wait for the connection, and for each confirmation.",
        1,
        3600,
        15
    );
    private readonly PeerTlsOptions _tls = new();
    private readonly Option<string> _zone = new("--time-zone")
    {
        HelpName = "ZONE",
        Description = "The zone of the station's time tags, such as Europe/Berlin, if it is not UTC.",
    };
    private readonly Option<bool> _tolerant = new("--tolerate-first-sequence-one")
    {
        Description = "Accept a station that numbers its first I-frame 1.",
    };
    private readonly Option<bool> _trace = new("--trace") { Description = "Print every frame on standard error." };

    public Option<bool> Json { get; } = CommonOptions.Json();

    public Command Describe(string name, string description, Argument[] arguments, params Option[] options)
    {
        var command = new Command(name, description) { _address };
        Array.ForEach(arguments, command.Arguments.Add);
        return command.With([.. options, _station, _timeout, .. _tls.All, _zone, _tolerant, _trace, Json]);
    }

    /// <summary>Connects, starts data transfer, does the work, and words whatever fails.</summary>
    public async Task RunAsync(ParseResult parsed, Func<Iec104Session, Task> work, CancellationToken cancel)
    {
        var (tls, options) = (_tls.Read(parsed), ReadOptions(parsed));
        var peer = PeerAddress.Parse(
            parsed.GetRequiredValue(_address),
            tls is null ? LinkOptions.DefaultPort : LinkOptions.DefaultTlsPort
        );
        var name = $"{peer.Host}:{peer.Port}";
        try
        {
            await using var connection = await PeerConnection.OpenAsync(
                peer,
                options.Link.T0,
                "the station is running",
                cancel
            );
            var secured = tls is null
                ? null
                : connection.Push(await TlsConnection.ConnectAsync(connection, tls, cancel));
            await using var master = new ControllingStation(connection, options, TimeProvider.System);
            await master.StartAsync(cancel);
            var sender = tls?.Credential.Certificate.ToString() ?? Environment.UserName;
            await work(
                new(
                    master,
                    new((ushort)parsed.GetValue(_station)),
                    sender,
                    secured is null ? name : $"{name} {secured.Certificate}"
                )
            );
        }
        catch (TlsException e)
        {
            throw new CommandException(
                $"TLS with {name} failed: {e.Message}. Check the port and the certificates of both ends.",
                e
            );
        }
        catch (LinkClosedException e) when (e.Reason is CloseReason.PeerClosed or CloseReason.TransportFailed)
        {
            throw new CommandException(
                $"{name}: {e.Message} Check whether the station needs TLS, admits this host, or already has a master.",
                e
            );
        }
        catch (Exception e)
            when (e is LinkClosedException or RequestRefusedException or TimeoutException or InvalidDataException)
        {
            throw new CommandException(
                $"{name}: {e.Message} Check the station's point list and settings; --trace shows the frames.",
                e
            );
        }
        catch (OperationCanceledException e) when (cancel.IsCancellationRequested)
        {
            throw new CommandException($"Interrupted. {name} may have carried out what was already sent.", e);
        }
    }

    private ControllingOptions ReadOptions(ParseResult parsed)
    {
        var (zone, timeout, error) = (
            TimeZoneInfo.Utc,
            TimeSpan.FromSeconds(parsed.GetValue(_timeout)),
            parsed.InvocationConfiguration.Error
        );
        if (parsed.GetValue(_zone) is { } id && !TimeZoneInfo.TryFindSystemTimeZoneById(id, out zone))
        {
            throw new CommandException($"'{id}' is no time zone. Give an IANA name, such as Europe/Berlin.");
        }

        FrameTrace? trace = parsed.GetValue(_trace)
            ? (sent, frame) => error.WriteLine($"{(sent ? '>' : '<')} {Convert.ToHexString(frame)}")
            : null;
        return new()
        {
            ConfirmationTimeout = timeout,
            Link = new()
            {
                T0 = timeout,
                TimeZone = zone,
                TolerateFirstSequenceOne = parsed.GetValue(_tolerant),
                Trace = trace,
            },
        };
    }
}

using System.CommandLine;
using Sep2.Dnp3;
using Sep2.Tls;
using Command = System.CommandLine.Command;

namespace Sep2Server.Commands;

/// <summary>The options that the DNP3 commands share, and the connection that they describe.</summary>
internal sealed class Dnp3Dialer
{
    private readonly Argument<string> _address = new("ADDRESS")
    {
        Description = "HOST or HOST:PORT. The port defaults to 20000, or 19999 with TLS.",
    };
    private readonly Option<int> _outstation = OptionRules.Number(
        "--outstation",
        "The outstation's link address.",
        0,
        LinkAddress.MaxValue,
        10
    );
    private readonly Option<int> _master = OptionRules.Number(
        "--master",
        "Our own link address.",
        0,
        LinkAddress.MaxValue,
        1
    );
    private readonly Option<int> _timeout = OptionRules.Number(
        "--timeout",
        "Seconds to wait for the connection, and for each response.",
        1,
        3600,
        15
    );
    private readonly PeerTlsOptions _tls = new();
    private readonly Option<bool> _trace = new("--trace") { Description = "Print the frames on standard error." };

    public Option<bool> Json { get; } = CommonOptions.Json();

    public Command Describe(string name, string description, Argument[] arguments, params Option[] options)
    {
        var command = new Command(name, description) { _address };
        Array.ForEach(arguments, command.Arguments.Add);
        return command.With([.. options, _outstation, _master, _timeout, .. _tls.All, _trace, Json]);
    }

    /// <summary>Connects, does the work, and words whatever fails.</summary>
    /// <param name="onFragment">As in <see cref="MasterOptions.OnFragment"/>.</param>
    public async Task RunAsync(
        ParseResult parsed,
        Func<MasterStation, Task> work,
        Action<Response>? onFragment,
        CancellationToken cancel
    )
    {
        var (tls, options) = (_tls.Read(parsed), ReadOptions(parsed) with { OnFragment = onFragment });
        var peer = PeerAddress.Parse(
            parsed.GetRequiredValue(_address),
            tls is null ? LinkOptions.DefaultPort : LinkOptions.DefaultTlsPort
        );
        var name = $"{peer.Host}:{peer.Port}";
        try
        {
            await using var connection = await PeerConnection.OpenAsync(
                peer,
                options.ResponseTimeout,
                "the outstation is running",
                cancel
            );
            if (tls is not null)
            {
                connection.Push(await TlsConnection.ConnectAsync(connection, tls, cancel));
            }

            await using var master = new MasterStation(connection, options, TimeProvider.System);
            await work(master);
        }
        catch (TlsException e)
        {
            throw new CommandException(
                $"TLS with {name} failed: {e.Message}. Check the port and the certificates of both ends.",
                e
            );
        }
        catch (LinkClosedException e)
        {
            throw new CommandException(
                $"{name}: {e.Message} Check whether the outstation needs TLS, admits this host, or already has a master.",
                e
            );
        }
        catch (TimeoutException e)
        {
            throw new CommandException(
                $"{name}: {e.Message} Check --outstation and --master, since frames with other addresses get no answer.",
                e
            );
        }
        catch (InvalidDataException e)
        {
            throw new CommandException(
                $"{name}: {e.Message} Check the outstation's point list; --trace shows the frames.",
                e
            );
        }
        catch (OperationCanceledException e) when (cancel.IsCancellationRequested)
        {
            throw new CommandException($"Interrupted. {name} may have carried out what was already sent.", e);
        }
    }

    private MasterOptions ReadOptions(ParseResult parsed)
    {
        var error = parsed.InvocationConfiguration.Error;
        return new()
        {
            ResponseTimeout = TimeSpan.FromSeconds(parsed.GetValue(_timeout)),
            Link = new()
            {
                Outstation = new((ushort)parsed.GetValue(_outstation)),
                Master = new((ushort)parsed.GetValue(_master)),
                OnDropped = cause => error.WriteLine($"sep2: Octets were dropped: {cause}."),
                Trace = parsed.GetValue(_trace)
                    ? (sent, octets) => error.WriteLine($"{(sent ? '>' : '<')} {Convert.ToHexString(octets)}")
                    : null,
            },
        };
    }
}

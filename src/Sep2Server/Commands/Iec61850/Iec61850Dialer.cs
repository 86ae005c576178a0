using System.CommandLine;
using Sep2.Iec61850;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

/// <summary>An association, who is at its two ends, and the writes and controls that went over it.</summary>
internal sealed record Iec61850Session(
    IedClient Client,
    IedModel? FileModel,
    string Sender,
    string Receiver,
    List<Transfer> Transfers
)
{
    public async Task<IedModel> ModelAsync(CancellationToken cancel) => FileModel ?? await Client.DiscoverAsync(cancel);
}

/// <summary>The options that every command for a 61850 device shares, and the association that they describe.</summary>
internal sealed class Iec61850Dialer
{
    private const int PlainPort = 102,
        TlsPort = 3782;

    private readonly Argument<string> _address = new("ADDRESS")
    {
        Description = $"HOST or HOST:PORT. The port defaults to {PlainPort}, or {TlsPort} with TLS.",
    };
    private readonly PeerTlsOptions _tls = new();
    private readonly Option<string> _scl = CommonOptions.Path(
        "--scl",
        "FILE",
        "Take the model and the selectors from this file, in place of discovery."
    );
    private readonly Option<string> _ied = new("--ied")
    {
        HelpName = "NAME",
        Description = "Which IED of the file, if it has several.",
    };
    private readonly Option<string> _tSelector = new("--tsel")
    {
        HelpName = "HEX",
        Description = "The device's transport selector. The default is 0001.",
    };
    private readonly Option<string> _sSelector = new("--ssel")
    {
        HelpName = "HEX",
        Description = "The device's session selector. The default is 0001.",
    };
    private readonly Option<string> _pSelector = new("--psel")
    {
        HelpName = "HEX",
        Description = "The device's presentation selector. The default is 00000001.",
    };
    private readonly Option<int> _pduSize = OptionRules.Number(
        "--pdu-size",
        "The largest PDU, in octets. Some devices stall above 1000.",
        256,
        65000,
        65000
    );
    private readonly Option<int> _timeout = OptionRules.Number(
        "--timeout",
        "Seconds to wait for each answer.",
        1,
        3600,
        15
    );

    public Option<bool> Json { get; } = CommonOptions.Json();

    public static ObjectName Reference(string text)
    {
        try
        {
            return ObjectName.Parse(text);
        }
        catch (FormatException e)
        {
            throw new CommandException($"{e.Message}. 'sep2 iec61850 browse' lists the names.", e);
        }
    }

    public Command Describe(string name, string description, Argument[] arguments, params Option[] options)
    {
        var command = new Command(name, description) { _address };
        Array.ForEach(arguments, command.Arguments.Add);
        Array.ForEach(
            [.. options, .. _tls.All, _scl, _ied, _tSelector, _sSelector, _pSelector, _pduSize, _timeout, Json],
            command.Options.Add
        );
        return command;
    }

    /// <summary>Associates, does the work, and words whatever fails.</summary>
    public async Task RunAsync(ParseResult parsed, Func<Iec61850Session, Task> work, CancellationToken cancel)
    {
        var (tls, model, transfers) = (_tls.Read(parsed), ReadModel(parsed), new List<Transfer>());
        var endPoint = PeerAddress.Parse(parsed.GetRequiredValue(_address), tls is null ? PlainPort : TlsPort);
        var peer = endPoint.Host.Contains(':')
            ? $"[{endPoint.Host}]:{endPoint.Port}"
            : $"{endPoint.Host}:{endPoint.Port}";
        try
        {
            var remote = model?.Address ?? new();
            var options = new IedClientOptions
            {
                Remote = remote with
                {
                    TSelector = parsed.GetValue(_tSelector) ?? remote.TSelector,
                    SSelector = parsed.GetValue(_sSelector) ?? remote.SSelector,
                    PSelector = parsed.GetValue(_pSelector) ?? remote.PSelector,
                },
                MaxPduSize = parsed.GetValue(_pduSize),
                Timeout = TimeSpan.FromSeconds(parsed.GetValue(_timeout)),
                Audit = transfer =>
                    transfers.AddRange(transfer.Kind is TransferKind.Write or TransferKind.Control ? [transfer] : []),
            };
            await using var connection = await SocketConnection.ConnectAsync(
                HostPort.Parse(peer),
                TimeProvider.System,
                cancel
            );
            var secured = tls is null
                ? null
                : connection.Push(await TlsConnection.ConnectAsync(connection, tls, cancel));
            await using var client = await IedClient.ConnectAsync(connection, options, TimeProvider.System, cancel);
            await work(
                new(
                    client,
                    model,
                    tls?.Credential.Certificate.ToString() ?? Environment.UserName,
                    $"{peer} {secured?.Certificate}".TrimEnd(),
                    transfers
                )
            );
        }
        catch (Exception e)
            when (e is TunnelException or TlsException or Iec61850Exception or FormatException
                || (e is OperationCanceledException && cancel.IsCancellationRequested)
            )
        {
            throw new CommandException(
                e switch
                {
                    TunnelException => $"{e.Message}. Check the address, and that the device is running.",
                    TlsException =>
                        $"TLS with {peer} failed: {e.Message}. Check the port and the certificates of both ends.",
                    AssociationException => $"{peer}: {e.Message}.",
                    RefusedException =>
                        $"{peer}: {e.Message}. Check the names with 'sep2 iec61850 browse', and the device's state.",
                    FormatException => $"{e.Message}. Nothing was written.",
                    _ => $"Interrupted. {peer} may have carried out what was already sent.",
                },
                e
            );
        }
    }

    /// <summary>Does the work, and prints its transfers whether it fails or not.</summary>
    public Task RunRecordedAsync<T>(
        ParseResult parsed,
        Func<Iec61850Session, Task<T>> work,
        Func<T, IEnumerable<string>> describe,
        CancellationToken cancel
    )
        where T : class =>
        RunAsync(
            parsed,
            async session =>
            {
                T? result = null;
                try
                {
                    result = await work(session);
                }
                finally
                {
                    var items = session
                        .Transfers.Select(transfer => new
                        {
                            transfer.Time,
                            kind = Iec61850Text.Word(transfer.Kind),
                            transfer.Item,
                            transfer.Count,
                            outcome = transfer.Failure ?? "confirmed",
                        })
                        .ToList();
                    var lines = items.Select(item =>
                        $"{item.Time:yyyy-MM-ddTHH:mm:ss.fffZ}  {item.kind, -7}  {item.Item}{(item.Count > 1 ? $" and {item.Count - 1} more" : "")}  {item.outcome}"
                    );
                    parsed.Print(
                        Json,
                        new
                        {
                            session.Sender,
                            session.Receiver,
                            items,
                            result,
                        },
                        [
                            $"From {session.Sender} to {session.Receiver}",
                            .. lines,
                            .. result is null ? [] : describe(result),
                        ]
                    );
                }
            },
            cancel
        );

    private IedModel? ReadModel(ParseResult parsed)
    {
        if (parsed.GetValue(_scl) is not { } path)
        {
            return parsed.GetValue(_ied) is null
                ? null
                : throw new CommandException("--ied chooses from a file. Give --scl too.");
        }

        var ieds = Iec61850SclCommands.Load(path).Ieds;
        return ieds.Where(ied => ied.Name == (parsed.GetValue(_ied) ?? ied.Name)).ToList() is [var only]
            ? only
            : throw new CommandException(
                $"Choose one IED of '{path}' with --ied. It has: {string.Join(", ", ieds.Select(ied => ied.Name).DefaultIfEmpty("none"))}."
            );
    }
}

using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using Sep2.Pki;

namespace Sep2.Tunnel.Tests;

/// <summary>The <c>openssl</c> command as an independent peer. Skips the test where it is not installed.</summary>
internal sealed class OpenSsl : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Process _process;

    private OpenSsl(Credential? own, Credential root, string arguments)
    {
        root.Save(_folder.Path, "root");
        own?.Save(_folder.Path, "own");
        var identity = own is null ? "" : "-cert own.crt -key own.key -cert_chain own.crt";
        var start = new ProcessStartInfo(
            "openssl",
            $"{arguments} {identity} -CAfile root.crt -verify 4 -verify_return_error"
        )
        {
            WorkingDirectory = _folder.Path,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            _folder.Dispose();
            Assert.Skip("openssl is not installed.");
            throw;
        }
    }

    public static OpenSsl Client(IPEndPoint server, Credential? own, Credential root, string options = "") =>
        new(own, root, $"s_client -connect {server} -quiet {options}");

    public static async Task<(OpenSsl Peer, IPEndPoint Address)> ServerAsync(
        Credential own,
        Credential root,
        string options
    )
    {
        var peer = new OpenSsl(own, root, $"s_server -accept 127.0.0.1:0 -naccept 1 {options}");
        return (peer, IPEndPoint.Parse((await peer.LineWith("ACCEPT "))["ACCEPT ".Length..]));
    }

    public Task Send(string text) => _process.StandardInput.WriteAsync(text);

    public async Task<string> LineWith(string text)
    {
        while (await _process.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Contains(text, StringComparison.Ordinal))
            {
                return line;
            }
        }

        throw new InvalidOperationException($"openssl ended without printing '{text}': {await Errors()}");
    }

    /// <summary>Waits for the process to end.</summary>
    public Task<string> Errors() => _process.StandardError.ReadToEndAsync();

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _folder.Dispose();
    }
}

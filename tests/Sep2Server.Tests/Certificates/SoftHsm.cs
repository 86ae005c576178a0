using System.Diagnostics;
using Sep2Server.Tests.Serving;

namespace Sep2Server.Tests.Certificates;

/// <summary>A token of SoftHSM. Its library reads its configuration once in a process, so all that uses it runs as another.</summary>
internal sealed class SoftHsm : IDisposable
{
    public const string Pin = "pin-90817263";
    public const string Module = "/usr/lib/softhsm/libsofthsm2.so";

    public TempFolder Folder { get; } = new();

    public string Uri => $"pkcs11:token=sep2?module-path={Module}&pin-source={Folder["pin"]}";

    public static async Task<SoftHsm> CreateAsync()
    {
        Assert.SkipUnless(File.Exists(Module), "SoftHSM is not installed.");
        var token = new SoftHsm();
        Directory.CreateDirectory(token.Folder["tokens"]);
        await File.WriteAllTextAsync(
            token.Folder["softhsm2.conf"],
            $"directories.tokendir = {token.Folder["tokens"]}\n"
        );
        await File.WriteAllTextAsync(token.Folder["pin"], $"{Pin}\n");
        var (code, _, error) = await token.TryAsync(
            new("softhsm2-util", ["--init-token", "--free", "--label", "sep2", "--pin", Pin, "--so-pin", "12345678"])
        );
        Assert.True(code == 0, error);
        return token;
    }

    public ProcessStartInfo Within(ProcessStartInfo start)
    {
        (start.Environment["SOFTHSM2_CONF"], start.WorkingDirectory) = (Folder["softhsm2.conf"], Folder.Path);
        return start;
    }

    public async Task<(int Code, string Output, string Error)> TryAsync(ProcessStartInfo start)
    {
        using var process = OutsideTool.Start(Within(start));
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync().WaitAsync(Api.Patience);
        return (process.ExitCode, await output, await error);
    }

    /// <returns>All that the last line has said. Each must succeed, and is for <c>sep2</c> unless it starts with <c>openssl</c>.</returns>
    public async Task<string> RunAsync(params string[] lines)
    {
        var said = "";
        foreach (var words in lines.Select(line => line.Split(' ')))
        {
            var (code, output, error) = await TryAsync(
                words[0] == "openssl" ? new("openssl", words[1..]) : ServerProcess.Command(words)
            );
            Assert.True(code == 0, $"{string.Join(' ', words)}: {error}");
            said = output + error;
        }

        return said;
    }

    /// <summary>The files of the data directory that hold this text.</summary>
    public IEnumerable<string> FilesWith(string text) =>
        Directory
            .GetFiles(Folder["data/pki"], "*", SearchOption.AllDirectories)
            .Where(path => File.ReadAllText(path).Contains(text, StringComparison.Ordinal));

    public void Dispose() => Folder.Dispose();
}

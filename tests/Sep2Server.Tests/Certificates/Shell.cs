using Sep2Server.Commands;

namespace Sep2Server.Tests.Certificates;

/// <summary><c>sep2 pki</c> and <c>openssl</c> in one folder, which is also the data directory. <c>~/</c> stands for it.</summary>
internal sealed class Shell(TempFolder folder)
{
    public async Task<(int Code, string Output, string Error)> TryAsync(string line, CancellationToken cancel = default)
    {
        using StringWriter output = new(),
            error = new();
        string[] data = line.Split(' ')[0] is "id" or "inspect" ? [] : ["--data", folder.Path];
        var code = await Cli.RunAsync([PkiCommand.Create()], ["pki", .. Words(line), .. data], output, error, cancel);
        return (code, $"{output}", $"{error}");
    }

    /// <returns>The output of the last line. Each must succeed, and is for <c>sep2 pki</c> unless it starts with <c>openssl</c>.</returns>
    public async Task<string> RunAsync(params string[] lines)
    {
        var last = "";
        foreach (var line in lines)
        {
            var (code, output, error) = line.StartsWith("openssl ", StringComparison.Ordinal)
                ? (0, await OutsideTool.RunAsync("openssl", Words(line).Skip(1)), "")
                : await TryAsync(line);
            Assert.True(code == 0, $"{line}: {output}{error}");
            last = output;
        }

        return last;
    }

    public async Task<JsonNode> JsonAsync(string line) => JsonNode.Parse((await TryAsync($"{line} --json")).Output)!;

    /// <returns>What <c>openssl verify</c> has to say, whether or not it accepts the chain.</returns>
    public async Task<string> OpenSslVerifyAsync(string arguments)
    {
        using var process = OutsideTool.Start("openssl", Words($"verify {arguments}"));
        return await process.StandardError.ReadToEndAsync() + await process.StandardOutput.ReadToEndAsync();
    }

    private IEnumerable<string> Words(string line) =>
        line.Split(' ').Select(word => word.Replace("~/", folder.Path + "/", StringComparison.Ordinal));
}

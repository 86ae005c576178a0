using System.CommandLine;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sep2.Admin;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>How a command reaches a running server's API.</summary>
internal sealed class ApiOptions
{
    private const string Local = "http://127.0.0.1:8440";

    private readonly Option<string> _server = new("--server")
    {
        HelpName = "URL",
        Description = $"The server's API. The default is {Local}.",
        Recursive = true,
    };
    private readonly Option<string> _tokenFile = CommonOptions.Path(
        "--token-file",
        "FILE",
        $"A file with a token. The default is {AdminToken.FileName} in the data directory."
    );
    private readonly Option<string> _trust = CommonOptions.Path(
        "--trust",
        "FILE",
        "The CAs that vouch for an https server, in place of the system's."
    );

    public Option<string> Data { get; } = CommonOptions.Data();

    public Option<bool> Json { get; } = CommonOptions.Json();

    /// <summary>A command whose members all take these options.</summary>
    public Command Group(string name, string description, params IEnumerable<Command> members)
    {
        var group = new Command(name, description);
        foreach (var option in new Option[] { _server, Data, _tokenFile, _trust, Json })
        {
            option.Recursive = true;
            group.Add(option);
        }

        members.ToList().ForEach(group.Add);
        return group;
    }

    public Task<JsonNode> SendAsync(ParseResult parsed, HttpMethod method, string path, JsonNode? body = null) =>
        SendAsync(parsed, method, path, body is null ? null : JsonContent.Create(body));

    /// <exception cref="CommandException">With the server's own words for a refusal.</exception>
    public Task<JsonNode> SendAsync(ParseResult parsed, HttpMethod method, string path, HttpContent? content) =>
        SendAsync(parsed, method, path, content, async response => (await ReadAsync(response))!);

    /// <summary>Writes an export of any size to a file or to the output, as it arrives.</summary>
    /// <param name="file">Null for the output. The file appears only once it is whole.</param>
    public Task DownloadAsync(ParseResult parsed, string path, string? file) =>
        SendAsync(parsed, HttpMethod.Get, path, null, async response =>
        {
            await using var body = await response.Content.ReadAsStreamAsync();
            await (
                file is null
                    ? Downloads.PrintAsync(body, parsed.InvocationConfiguration.Output)
                    : Downloads.SaveAsync(body, file)
            );
            return true;
        });

    private static async Task<JsonNode?> ReadAsync(HttpResponseMessage response) =>
        await response.Content.ReadAsStringAsync() switch
        {
            "" => new JsonObject(),
            var text when response.Content.Headers.ContentType?.MediaType == "text/csv" => text,
            var text => JsonNode.Parse(text),
        };

    private async Task<T> SendAsync<T>(
        ParseResult parsed,
        HttpMethod method,
        string path,
        HttpContent? content,
        Func<HttpResponseMessage, Task<T>> read
    )
    {
        var server =
            Uri.TryCreate(parsed.GetValue(_server) ?? Local, UriKind.Absolute, out var url) && url.IsPrivate()
                ? url.GetLeftPart(UriPartial.Authority)
                : throw new CommandException("--server is an https URL, or an http one on loopback.");
        try
        {
            using var http = new HttpClient(
                new SocketsHttpHandler
                {
                    AllowAutoRedirect = false,
                    UseProxy = !url.IsLoopback,
                    SslOptions = { CertificateChainPolicy = TrustOf(parsed) },
                }
            );
            http.Timeout = TimeSpan.FromMinutes(30);
            using var request = new HttpRequestMessage(method, $"{server}/api/v1/{path}")
            {
                Content = content,
                Headers = { Authorization = new("Bearer", TokenOf(parsed)) },
            };
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            return response.IsSuccessStatusCode
                ? await read(response)
                : throw Refusal(parsed, await ReadAsync(response) as JsonObject, (int)response.StatusCode);
        }
        catch (Exception failure)
            when (failure is HttpRequestException or HttpIOException or JsonException or TaskCanceledException)
        {
            throw new CommandException(
                $"No Sep2Server answers at {server}: {failure.GetBaseException().Message.TrimEnd('.')}. Start it with 'sep2 serve', or give --server.",
                failure
            );
        }
    }

    /// <summary>A whole list, page after page.</summary>
    public async Task<JsonNode> ListAsync(
        ParseResult parsed,
        string path,
        params (string Name, object? Value)[] filters
    )
    {
        var (items, cursor) = (new JsonArray(), default(string));
        JsonObject? first = null;
        do
        {
            var page = await SendAsync(
                parsed,
                HttpMethod.Get,
                path + Query([.. filters, ("limit", 1000), ("cursor", cursor)])
            );
            page["items"]!.AsArray().ToList().ForEach(item => items.Add(item!.DeepClone()));
            cursor = (string?)page["next"];
            first ??= page.AsObject();
        } while (cursor is not null);

        // Some lists come with counts over all their items.
        first.Remove("next");
        first["items"] = items;
        return first;
    }

    public static string Query(params (string Name, object? Value)[] parameters) =>
        "?"
        + string.Join(
            '&',
            parameters
                .Where(parameter => parameter.Value is not null)
                .Select(parameter => $"{parameter.Name}={Uri.EscapeDataString($"{parameter.Value}")}")
        );

    private static CommandException Refusal(ParseResult parsed, JsonObject? problem, int status)
    {
        foreach (var cell in problem?["problems"]?.AsArray() ?? [])
        {
            parsed.InvocationConfiguration.Error.WriteLine(
                PeerText.Printable(
                    $"row {cell!["row"]}{(cell["column"] is { } column ? $", column {column}" : "")}: {cell["detail"]}",
                    1000
                )
            );
        }

        return new(
            $"{(problem?["field"] is { } field ? $"{field}: " : "")}{problem?["detail"] ?? $"The server answered {status}."}"
        );
    }

    private System.Security.Cryptography.X509Certificates.X509ChainPolicy? TrustOf(ParseResult parsed)
    {
        try
        {
            return parsed.GetValue(_trust) is { } file ? PlatformTls.Trusting(file) : null;
        }
        catch (CryptographicException wrong)
        {
            throw new CommandException($"--trust is a PEM file of certificates. {wrong.Message}", wrong);
        }
    }

    private string TokenOf(ParseResult parsed) =>
        (parsed.GetValue(_tokenFile) ?? Path.Combine(parsed.GetRequiredValue(Data), AdminToken.FileName)) is var file
        && File.Exists(file)
        && File.ReadAllText(file).Trim() is { Length: > 0 } token
        && token.All(character => character is > ' ' and <= '~')
            ? token
            : throw new CommandException($"{file} holds no token. Give the server's --data, or --token-file.");
}

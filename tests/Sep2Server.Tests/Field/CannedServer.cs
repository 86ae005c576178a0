using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

/// <summary>A server that answers each GET with a fixed text, takes every write, and records the requests.</summary>
internal sealed class CannedServer : IAsyncDisposable
{
    private HttpPort _port = null!;

    /// <summary>By path. A document without a namespace gets that of 2018.</summary>
    public Dictionary<string, string> Bodies { get; } = [];

    /// <summary>Where it is set, an XML request with any other media type gets 406 or 415.</summary>
    public string? OnlyMediaType { get; set; }

    /// <summary>Such as <c>GET /dcap 200</c>.</summary>
    public ConcurrentQueue<string> Requests { get; } = new();

    public static async Task<CannedServer> StartAsync()
    {
        var server = new CannedServer();
        server._port = await HttpPort.StartAsync(
            HostPort.Parse("127.0.0.1:0"),
            routes => routes.Map("/{**path}", server.AnswerAsync),
            maxBodyBytes: 1 << 20
        );
        return server;
    }

    public ServerAddress At(string path) => new(new($"http://{_port.Address}{path}"));

    public ValueTask DisposeAsync() => _port.DisposeAsync();

    private Task AnswerAsync(HttpContext http)
    {
        var (request, isGet) = (http.Request, HttpMethods.IsGet(http.Request.Method));
        var body = isGet ? Bodies.GetValueOrDefault(request.Path.Value!) : "";
        var isChecked = OnlyMediaType is not null && body is not (null or ['{', ..]);
        http.Response.StatusCode =
            isChecked && request.Headers.Accept != OnlyMediaType ? 406
            : isChecked && !isGet && request.ContentType != OnlyMediaType ? 415
            : body is null ? 404
            : isGet ? 200
            : 204;
        Requests.Enqueue($"{request.Method} {request.Path} {http.Response.StatusCode}");
        return http.Response.StatusCode == 200 ? http.Response.WriteAsync(WithNamespace(body!)) : Task.CompletedTask;
    }

    private static string WithNamespace(string body) =>
        body is ['<', not '!', ..]
            ? body.Insert(body.IndexOfAny(['>', ' ', '/']), $" xmlns=\"{Sep2Client.Namespace2018}\"")
            : body;
}

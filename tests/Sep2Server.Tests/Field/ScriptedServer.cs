using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Sep2.Field;
using Sep2.Schema;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

/// <summary>A 2030.5 server with a list of devices and one of mirrors. The test says how it answers a POST.</summary>
internal static class ScriptedServer
{
    public static ServerAddress AddressOf(HttpPort server) => new(new($"http://{server.Address}/dcap"));

    /// <param name="post">Given the path and the document, returns the status. A mirror is made at its description.</param>
    public static Task<HttpPort> StartAsync(int devices = 1, Func<string, object, int>? post = null) =>
        HttpPort.StartAsync(
            HostPort.Parse("127.0.0.1:0"),
            routes =>
            {
                routes.MapGet("/dcap", http => SendAsync(
                        http,
                        new DeviceCapability
                        {
                            EndDeviceListLink = new() { Href = "/edev" },
                            MirrorUsagePointListLink = post is null ? null : new() { Href = "/mup" },
                        }
                    ));
                routes.MapGet("/edev", http =>
                    SendAsync(
                        http,
                        Page(
                            devices,
                            int.Parse(http.Request.Query["s"]!, null),
                            int.Parse(http.Request.Query["l"]!, null)
                        )
                    )
                );
                routes.MapPost("/{**path}", async http =>
                {
                    using var body = new MemoryStream();
                    await http.Request.Body.CopyToAsync(body);
                    var document = SepXml.Read(body.ToArray()).Value;
                    (http.Response.StatusCode, http.Response.Headers.Location) = (
                        post!(http.Request.Path.Value!, document),
                        $"/{(document as MirrorUsagePoint)?.Description}"
                    );
                });
            },
            maxBodyBytes: 1 << 20
        );

    private static EndDeviceList Page(int all, int start, int limit)
    {
        var page = new EndDeviceList { All = (uint)all, Results = (uint)Math.Min(limit, all - start) };
        page.EndDevice.AddRange(
            Enumerable
                .Range(start, (int)page.Results)
                .Select(number => new EndDevice { SFDI = (ulong)number, ChangedTime = 0 })
        );
        return page;
    }

    private static Task SendAsync(HttpContext http, object document) =>
        http.Response.Body.WriteAsync(SepXml.ToBytes(document, Edition.Sep2018)).AsTask();
}

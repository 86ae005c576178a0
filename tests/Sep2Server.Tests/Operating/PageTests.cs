using System.Text;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Admin;
using Sep2Server.Tests.ControlRoom;

namespace Sep2Server.Tests.Operating;

public sealed class PageTests
{
    private const string Markup = ConsoleRig.Markup;

    [Fact]
    public async Task Every_page_renders_empty_and_full_and_keeps_markup_as_text()
    {
        await using var rig = await MemoryRig.StartAsync();
        var pages = ConsoleRig.PatternsOf(rig);
        foreach (var path in pages)
        {
            Assert.Equal(
                (path, path.Contains('{', StringComparison.Ordinal) ? 404 : 200),
                (path, (await GetAsync(rig, path.Replace("{id}", "x", StringComparison.Ordinal))).Status)
            );
        }

        var escaped = 0;
        foreach (var path in await ConsoleRig.FurnishAsync(rig))
        {
            var (status, html) = await GetAsync(rig, path);
            Assert.Equal((path, 200, false), (path, status, html.Contains(Markup, StringComparison.Ordinal)));
            escaped += html.Contains("&lt;b&gt;x", StringComparison.Ordinal) ? 1 : 0;
        }

        Assert.InRange(escaped, 6, pages.Count);
        var metrics = (await GetAsync(rig, "/metrics")).Text;
        Assert.Matches("""sep2_devices\{[^}]*protocol="sep2",state="online"\} 1""", metrics);
        Assert.Matches(@"sep2_readings_total\{[^}]*\} 1", metrics);
    }

    [Fact]
    public async Task Every_request_body_has_an_example_that_the_api_can_read()
    {
        await using var rig = await MemoryRig.StartAsync();
        var bodies = EndpointsOf(rig)
            .Select(route => route.Metadata.GetMetadata<BodyDescription>()?.Type)
            .OfType<Type>()
            .Distinct()
            .ToList();

        // A publication of envelopes has a reader of its own.
        Assert.True(bodies.Remove(typeof(EnvelopeBody)));
        var publication = Encoding.UTF8.GetBytes(Examples.Of(typeof(EnvelopeBody))!.ToJsonString());
        Assert.Equal("pv-9", Assert.Single(EnvelopeJsonReader.Read(publication).Sites).Name);

        Assert.NotEmpty(bodies);
        Assert.All(bodies, type =>
            typeof(StrictJson)
                .GetMethod(nameof(StrictJson.Read))!
                .MakeGenericMethod(type)
                .Invoke(null, System.Reflection.BindingFlags.OptionalParamBinding, null, [.. ArgumentsFor(type)], null)
        );
        Assert.Equal(
            "storm-1",
            (string?)
                (await rig.Api.GetAsync("/openapi.json"))["paths"]!["/api/v1/controls"]!["post"]!["requestBody"]![
                    "content"
                ]!["application/json"]!["example"]!["id"]
        );

        static IEnumerable<object> ArgumentsFor(Type type) =>
            typeof(StrictJson)
                .GetMethod(nameof(StrictJson.Read))!
                .GetParameters()
                .Select(parameter =>
                    parameter.IsOptional ? Type.Missing : Assert.IsType<JsonObject>(Examples.Of(type))
                );
    }

    private static IEnumerable<RouteEndpoint> EndpointsOf(Rig rig) =>
        rig.Services.GetRequiredService<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>();

    private static async Task<(int Status, string Text)> GetAsync(Rig rig, string path)
    {
        using var request = rig.Api.Request("GET", "");
        request.RequestUri = new($"http://localhost{path}");
        using var response = await rig.Api.Http.SendAsync(request);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }
}

using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sep2.Pki;

namespace Sep2.Field;

/// <summary>The server's JSON API, as far as a simulation needs it.</summary>
public sealed class FleetApi(Uri api, string token) : IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
    {
        DefaultRequestHeaders = { Authorization = new("Bearer", token) },
    };

    /// <returns>Whether it was created. One of that id that differs is left as it is.</returns>
    public async Task<bool> CreateAsync(string path, JsonObject body, CancellationToken cancel) =>
        (await SendAsync(HttpMethod.Post, path, body, cancel, HttpStatusCode.Conflict)).Status
        == HttpStatusCode.Created;

    public Task PutAsync(string path, JsonObject body, CancellationToken cancel) =>
        SendAsync(HttpMethod.Put, path, body, cancel);

    public Task PatchAsync(string path, JsonObject patch, CancellationToken cancel) =>
        SendAsync(HttpMethod.Patch, path, patch, cancel);

    public Task UploadAsync(string path, byte[] content, CancellationToken cancel) =>
        SendContentAsync(HttpMethod.Put, path, new ByteArrayContent(content), null, cancel);

    /// <summary>Registers a device, or takes over the simulated one that an earlier run left under its id.</summary>
    internal async Task RegisterAsync(JsonObject device, CancellationToken cancel)
    {
        var path = $"/devices/{device["id"]}";
        var (status, known) = await SendAsync(HttpMethod.Get, path, null, cancel, HttpStatusCode.NotFound);
        if (status == HttpStatusCode.NotFound)
        {
            await SendAsync(HttpMethod.Post, "/devices", device, cancel);
            return;
        }

        if ((bool?)known?["simulated"] != true)
        {
            throw new SimulationException(
                $"The device '{device["id"]}' exists and is not simulated, so it is left alone. Choose another --group."
            );
        }

        // Its groups are the operator's by now.
        device.Remove("groups");
        await PatchAsync(path, Replacing(device, known!.AsObject(), "link", "ratings"), cancel);
    }

    public void Dispose() => _http.Dispose();

    /// <summary>A merge patch keeps what it does not name, so what is no longer there must be named as null.</summary>
    private static JsonObject Replacing(JsonObject wanted, JsonObject known, params IEnumerable<string> names)
    {
        foreach (var name in names)
        {
            if (wanted[name] is JsonObject inner && known[name] is JsonObject before)
            {
                Replacing(inner, before, before.Select(field => field.Key));
            }

            wanted.TryAdd(name, null);
        }

        return wanted;
    }

    private Task<(HttpStatusCode Status, JsonNode? Body)> SendAsync(
        HttpMethod method,
        string path,
        JsonObject? body,
        CancellationToken cancel,
        HttpStatusCode? expected = null
    ) => SendContentAsync(method, path, body is null ? null : JsonContent.Create(body), expected, cancel);

    private async Task<(HttpStatusCode Status, JsonNode? Body)> SendContentAsync(
        HttpMethod method,
        string path,
        HttpContent? content,
        HttpStatusCode? expected,
        CancellationToken cancel
    )
    {
        using var request = new HttpRequestMessage(method, api.AbsoluteUri.TrimEnd('/') + path) { Content = content };
        try
        {
            using var response = await _http.SendAsync(request, cancel);
            var answer = await response.Content.ReadFromJsonAsync<JsonObject>(cancel);
            return response.IsSuccessStatusCode || response.StatusCode == expected
                ? (response.StatusCode, answer)
                : throw new SimulationException(
                    response.StatusCode == HttpStatusCode.Unauthorized
                        ? $"The API at {api} refused the token. Give --data the directory of that server."
                        : $"The API refused {method} {path} with {(int)response.StatusCode}: {PeerText.Printable($"{answer?["detail"]}", 500)}"
                );
        }
        catch (Exception e)
            when (e is HttpRequestException or JsonException
                || (e is OperationCanceledException && !cancel.IsCancellationRequested)
            )
        {
            throw new SimulationException(
                $"No API answers at {api}: {e.GetBaseException().Message.TrimEnd('.')}. Start 'sep2 serve', or give its address with --server.",
                e
            );
        }
    }
}

using System.Text;
using System.Web;
using Sep2.OpenAdr;

namespace Sep2Server.Tests.OpenAdr;

/// <summary>A VTN in memory. Like the standard says, 3.1 shows an event with targets only to a query that names one.</summary>
internal sealed class FakeVtn(bool isOld = false)
{
    public const string Secret = "s3cret/of+the ven";

    private int _tokens;

    public List<JsonObject> Events { get; } = [];

    public List<JsonObject> Programs { get; } = [new() { ["id"] = "p", ["programName"] = "Flex" }];

    public List<JsonObject> Vens { get; } = [];

    public List<JsonObject> Reports { get; } = [];

    public List<JsonObject> Subscriptions { get; } = [];

    /// <summary>Each as its method, path and query.</summary>
    public List<string> Requests { get; } = [];

    public bool IsPublic { get; set; }

    public bool IsDown { get; set; }

    public string Token => $"token-{_tokens}";

    /// <summary>Sees each request first. A status that it returns is the answer.</summary>
    public Func<string, int?>? Before { get; set; }

    /// <summary>The next report is stored, but its answer never arrives.</summary>
    public bool LosesNextAnswer { get; set; }

    public void ExpireToken() => _tokens++;

    /// <summary>Adds an event, or replaces the one with its id.</summary>
    /// <param name="fields">JSON without the braces.</param>
    public void Put(string id, string fields)
    {
        var json = JsonNode.Parse($$"""{"id": "{{id}}", "programID": "p", {{fields}}}""")!.AsObject();
        var place = Events.FindIndex(known => (string?)known["id"] == id);
        if (place < 0)
        {
            Events.Add(json);
        }
        else
        {
            Events[place] = json;
        }
    }

    public void Delete(string id) => Events.RemoveAll(known => (string?)known["id"] == id);

    private (int Status, JsonNode? Json) Answer(HttpRequestMessage request, string body)
    {
        var path = request.RequestUri!.AbsolutePath["/api/".Length..];
        var line = $"{request.Method} {path}{request.RequestUri.Query}";
        var token = request.Headers.Authorization?.Parameter;
        Requests.Add(line);
        if (Before?.Invoke(line) is { } status)
        {
            return (status, new JsonObject { ["detail"] = $"Refused {token} {body}" });
        }

        var list = path.Split('/')[0] switch
        {
            "events" => Events,
            "programs" => Programs,
            "vens" => Vens,
            "reports" => Reports,
            "subscriptions" => Subscriptions,
            _ => [],
        };
        return (request.Method.Method, path.Split('/')) switch
        {
            ("GET", ["auth", "server"]) => isOld
                ? (404, null)
                : (200, new JsonObject { ["tokenURL"] = "https://vtn.test/api/idp" }),
            ("POST", [var first, ..]) when first == (isOld ? "auth" : "idp") => HttpUtility.ParseQueryString(body)[
                "client_secret"
            ] == Secret
                ? (200, new JsonObject { ["access_token"] = $"token-{++_tokens}", ["expires_in"] = 3600 })
                : (401, null),
            _ when !IsPublic && token != Token => (isOld ? 403 : 401, null),
            ("GET", [_]) => (200, PageOf(list, request.RequestUri)),
            ("GET", [_, var id]) => list.Find(item => (string?)item["id"] == id) is { } found
                ? (200, Shown(found, []))
                : (404, null),
            _ => (201, Add(list, body)),
        };
    }

    private JsonArray PageOf(List<JsonObject> list, Uri url)
    {
        var query = HttpUtility.ParseQueryString(url.Query);
        var named = query.GetValues("targets") ?? [];
        bool IsVisible(JsonObject item) =>
            item["targets"] is JsonArray { Count: > 0 } targets
                ? targets.Any(target => named.Contains((string?)target))
                : named.Length == 0;
        return
        [
            .. list.Where(item => isOld || list != Events || IsVisible(item))
                .Skip(int.Parse(query["skip"]!, null))
                .Take(int.Parse(query["limit"]!, null))
                .Select(item => list == Events ? Shown(item, named) : item.DeepClone()),
        ];
    }

    private JsonNode Shown(JsonObject item, string[] named)
    {
        var shown = item.DeepClone();
        shown["modificationDateTime"] = $"{Requests.Count}";
        if (!isOld && shown["targets"] is JsonArray targets)
        {
            targets.RemoveAll(target => !named.Contains((string?)target));
        }

        return shown;
    }

    private JsonNode Add(List<JsonObject> list, string body)
    {
        var json = JsonNode.Parse(body)!.AsObject();
        json["id"] = $"{list.Count}";
        list.Add(json);
        if (list == Reports && LosesNextAnswer)
        {
            LosesNextAnswer = false;
            throw new HttpRequestException("The connection was reset.");
        }

        return json.DeepClone();
    }

    /// <summary>Gives each VTN by the name of its host.</summary>
    internal sealed class Transport(Func<string, FakeVtn> vtnAt) : VtnTransport
    {
        public override HttpMessageHandler HandlerFor(VtnAccess access) => new Handler(vtnAt(access.Url.Host));
    }

    private sealed class Handler(FakeVtn vtn) : HttpMessageHandler
    {
        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            var body = request.Content is null ? "" : await request.Content.ReadAsStringAsync(cancellationToken);
            if (vtn.IsDown)
            {
                throw new HttpRequestException(HttpRequestError.ConnectionError, "Connection refused");
            }

            var (status, json) = vtn.Answer(request, body);
            return new((HttpStatusCode)status)
            {
                Content = new StringContent(json?.ToJsonString() ?? "", Encoding.UTF8),
            };
        }
    }
}

using System.Net.Http.Headers;
using System.Text;
using Sep2.Pki;

namespace Sep2Server.Tests.Harness;

internal sealed record XmlAnswer(int Status, string Text, HttpResponseMessage Message)
{
    public XElement Xml => XElement.Parse(Text);

    public string Location => Message.Headers.Location!.OriginalString;

    public XmlAnswer Expect(int status)
    {
        Assert.True(status == Status, $"Expected {status}, got {Status}: {Text}");
        return this;
    }

    public void ExpectError(int status, int reasonCode, string cause)
    {
        Assert.Equal($"{reasonCode}", Expect(status).Xml.Text("reasonCode"));
        Assert.Contains(cause, Text, StringComparison.Ordinal);
    }
}

/// <summary>A 2030.5 client that knows only the entry point, and shares no code with the server's codecs. It checks every answer.</summary>
internal sealed class Sep2Client(HttpClient http, Lfdi lfdi)
{
    public const string Namespace2018 = "urn:ieee:std:2030.5:ns";

    public const string Xml = "application/sep+xml";
    public const string CsipAus13Xml = "application/sep+xml; csipaus=1.3";

    public Lfdi Lfdi => lfdi;

    /// <summary>What it accepts and sends.</summary>
    public string MediaType { get; set; } = Xml;

    /// <summary>What every answer must have, where that is not <see cref="MediaType"/>.</summary>
    public string? AnswerMediaType { get; set; }

    /// <summary>Put on the root of a body that names none.</summary>
    public string Namespace { get; set; } = Namespace2018;

    public async Task<XmlAnswer> SendAsync(
        string method,
        string href,
        string? xml = null,
        Action<HttpRequestMessage>? adjust = null
    )
    {
        var request = new HttpRequestMessage(new(method), $"https://localhost{href}")
        {
            Headers = { { "Accept", MediaType } },
        };
        if (xml is not null)
        {
            var body =
                xml.Contains("xmlns", StringComparison.Ordinal) || xml.IndexOfAny(['>', ' ', '/']) < 0
                    ? xml
                    : xml.Insert(xml.IndexOfAny(['>', ' ', '/']), $" xmlns=\"{Namespace}\"");
            request.Content = new ByteArrayContent(Encoding.UTF8.GetBytes(body))
            {
                Headers = { ContentType = MediaTypeHeaderValue.Parse(MediaType) },
            };
        }

        adjust?.Invoke(request);
        var response = await http.SendAsync(request);
        var bytes = await response.Content.ReadAsByteArrayAsync();
        WireRules.Check(response, bytes, AnswerMediaType ?? MediaType);
        return new((int)response.StatusCode, Encoding.UTF8.GetString(bytes), response);
    }

    /// <summary>Asks for the content of a file, and returns once the headers are there.</summary>
    public Task<HttpResponseMessage> DownloadAsync(string href, string? range = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, $"https://localhost{href}");
        request.Headers.Accept.ParseAdd("application/octet-stream");
        request.Headers.TryAddWithoutValidation("Range", range is null ? [] : [range]);
        return http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    /// <summary>Sends and takes a body that is no plain XML. Each header is <c>Name: value</c>.</summary>
    public async Task<HttpResponseMessage> SendBytesAsync(
        string method,
        string href,
        byte[]? body,
        params string[] headers
    )
    {
        using var request = new HttpRequestMessage(new(method), $"https://localhost{href}");
        request.Content = body is null ? null : new ByteArrayContent(body);
        foreach (var header in headers.Select(line => line.Split(": ", 2)))
        {
            Assert.True(
                request.Headers.TryAddWithoutValidation(header[0], header[1])
                    || request.Content!.Headers.TryAddWithoutValidation(header[0], header[1])
            );
        }

        return await http.SendAsync(request);
    }

    public async Task<XElement> GetAsync(string href) => (await SendAsync("GET", href)).Expect(200).Xml;

    /// <summary>Follows the link named <c>{name}Link</c>. A list is read whole.</summary>
    public Task<XElement> FollowAsync(XElement from, string name) =>
        GetAsync(from.Link(name) + (name.EndsWith("List", StringComparison.Ordinal) ? "?l=255" : ""));

    public async Task<List<XElement>> ItemsAsync(XElement from, string list) =>
        [.. (await FollowAsync(from, list)).Elements()];

    public Task<XElement> DcapAsync() => GetAsync("/sep2/dcap");

    /// <param name="of">A managed device's LFDI, or null for the client's own.</param>
    public async Task<XElement> EndDeviceAsync(Lfdi? of = null) =>
        (await ItemsAsync(await DcapAsync(), "EndDeviceList")).Single(device =>
            device.Text("sFDI") == $"{(of ?? lfdi).Sfdi.Value}"
        );

    public async Task<XElement> DerAsync(Lfdi? of = null) =>
        (await ItemsAsync(await EndDeviceAsync(of), "DERList")).Single();

    /// <summary>The programs of every assignment, in the order of their lists.</summary>
    public async Task<List<XElement>> ProgramsAsync(Lfdi? of = null)
    {
        var programs = new List<XElement>();
        foreach (var assignments in await ItemsAsync(await EndDeviceAsync(of), "FunctionSetAssignmentsList"))
        {
            programs.AddRange(await ItemsAsync(assignments, "DERProgramList"));
        }

        return programs;
    }

    public async Task<XElement> ProgramAsync(string description, Lfdi? of = null) =>
        (await ProgramsAsync(of)).Single(program => program.Text("description") == description);

    /// <summary>The controls of every program.</summary>
    public async Task<List<XElement>> ControlsAsync(Lfdi? of = null)
    {
        var controls = new List<XElement>();
        foreach (var program in await ProgramsAsync(of))
        {
            controls.AddRange(await ItemsAsync(program, "DERControlList"));
        }

        return controls;
    }

    public Task<XmlAnswer> RespondAsync(XElement control, int status, long time, Lfdi? of = null) =>
        SendAsync(
            "POST",
            control.Attribute("replyTo")!.Value,
            $"""
            <DERControlResponse><createdDateTime>{time}</createdDateTime><endDeviceLFDI>{of
                ?? lfdi}</endDeviceLFDI><status>{status}</status><subject>{control.Text(
                "mRID"
            )}</subject></DERControlResponse>
            """
        );

    /// <summary>PUTs a DER report, whose link is named after its root.</summary>
    public async Task<XmlAnswer> ReportAsync(string xml, Lfdi? of = null) =>
        await SendAsync("PUT", (await DerAsync(of)).Link(XElement.Parse(xml).Name.LocalName), xml);

    /// <param name="readings">MirrorMeterReading elements.</param>
    /// <returns>The mirror's URI.</returns>
    public async Task<string> MirrorAsync(
        string readings,
        string roleFlags = "0049",
        Lfdi? of = null,
        string? mrid = null
    ) =>
        (
            await SendAsync(
                "POST",
                (await DcapAsync()).Link("MirrorUsagePointList"),
                Documents.Mirror(mrid ?? $"{Guid.NewGuid():N}", of ?? lfdi, readings, roleFlags)
            )
        )
            .Expect(201)
            .Location;
}

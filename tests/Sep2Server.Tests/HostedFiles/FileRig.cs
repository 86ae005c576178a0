using System.Security.Cryptography;

namespace Sep2Server.Tests.HostedFiles;

/// <summary>The steps that the tests of files share. They use one file, <c>fw</c>.</summary>
internal static class FileRig
{
    /// <summary>Several chunks, and a part of one.</summary>
    public static byte[] Content { get; } = RandomNumberGenerator.GetBytes(700_001);

    /// <param name="fields">JSON without the braces, such as <c>"devices": ["pv"]</c>.</param>
    public static Task<JsonNode> DescribeAsync(this Rig rig, string fields, string model = "ESS-50") =>
        rig.Api.CreateAsync(
            "/files",
            $$"""{"id": "fw", "type": "firmware", "mfId": 32473, "mfModel": "{{model}}", "mfVer": "2.1", {{fields}}}"""
        );

    public static Task<JsonAnswer> UploadAsync(this Rig rig, byte[] content, string query = "")
    {
        var request = rig.Api.Request("PUT", $"/files/fw/content{query}");
        request.Content = new ByteArrayContent(content);
        return rig.Api.SendAsync(request);
    }

    public static async Task OfferAsync(this Rig rig, string fields, string model = "ESS-50", byte[]? content = null)
    {
        await rig.DescribeAsync(fields, model);
        (await rig.UploadAsync(content ?? Content)).Expect(200);
    }

    public static async Task<List<XElement>> FilesAsync(this Sep2Client client)
    {
        var assignments = await client.ItemsAsync(await client.EndDeviceAsync(), "FunctionSetAssignmentsList");
        return assignments[0].Find("FileListLink") is null ? [] : await client.ItemsAsync(assignments[0], "FileList");
    }

    public static async Task<XmlAnswer> PutStatusAsync(
        this Sep2Client client,
        XElement file,
        int status,
        int percent,
        long time
    ) =>
        await client.SendAsync(
            "PUT",
            (await client.EndDeviceAsync()).Link("FileStatus"),
            $"""<FileStatus><FileLink href="{file.Href()}"/><loadPercent>{percent}</loadPercent><nextRequestAttempt>0</nextRequestAttempt><request503Count>2</request503Count><requestFailCount>1</requestFailCount><status>{status}</status><statusTime>{time}</statusTime></FileStatus>"""
        );

    /// <summary>Such as <c>pv loading 40</c>.</summary>
    public static async Task<List<string>> StatesAsync(this Rig rig, string query = "") =>
        (await rig.Api.ItemsAsync($"/files/fw/deliveries{query}")).ConvertAll(one =>
            $"{one["device"]} {one["state"]} {one["loadPct"]}".TrimEnd()
        );

    /// <summary>Leaves a small file that a device has reported on.</summary>
    public static async Task FurnishSampleAsync(Rig rig)
    {
        var device = await rig.RegisterAsync("loader");
        await rig.OfferAsync(""" "devices": ["loader"] """, content: [1, 2, 3]);
        (await device.PutStatusAsync((await device.FilesAsync())[0], 5, 100, rig.Now)).Expect(204);
    }
}

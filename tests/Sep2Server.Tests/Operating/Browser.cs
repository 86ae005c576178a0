using Microsoft.Playwright;

namespace Sep2Server.Tests.Operating;

/// <summary>The system's Chromium, driven by Playwright. Tests are skipped where there is none.</summary>
public sealed class Browser : IAsyncLifetime
{
    private static readonly string? Chromium = Environment
        .GetEnvironmentVariable("PATH")
        ?.Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "chromium"))
        .FirstOrDefault(File.Exists);

    private IPlaywright? _playwright;
    private IBrowser? _browser;

    public async ValueTask InitializeAsync()
    {
        if (Chromium is not null)
        {
            _playwright = await Playwright.CreateAsync();
            _browser = await _playwright.Chromium.LaunchAsync(
                new() { ExecutablePath = Chromium, Args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] }
            );
            Assertions.SetDefaultExpectTimeout((float)Api.Patience.TotalMilliseconds);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? default);
        _playwright?.Dispose();
    }

    /// <param name="faults">Gathers script errors, and whatever the content security policy blocks.</param>
    internal async Task<IPage> OpenAsync(SocketRig rig, List<string> faults, string locale = "en-GB")
    {
        Assert.SkipWhen(_browser is null, "Chromium is not installed.");
        var page = await _browser.NewPageAsync(
            new()
            {
                BaseURL = $"http://{rig.AddressOf("Admin:Listen")}",
                TimezoneId = "Europe/Berlin",
                Locale = locale,
            }
        );
        page.SetDefaultTimeout((float)Api.Patience.TotalMilliseconds);
        page.PageError += (_, error) => faults.Add(error);
        page.Console += (_, message) =>
            faults.AddRange(
                message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []
            );
        return page;
    }
}

/// <summary>The console's tests share one browser.</summary>
[CollectionDefinition(nameof(Browser))]
public sealed class SharedBrowser : ICollectionFixture<Browser>;

internal static class Gestures
{
    /// <summary>A page shows its buttons before its scripts have loaded, and they do nothing until then.</summary>
    public static async Task PressAsync(this IPage page, string button)
    {
        var named = page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true });
        await named.WaitForAsync();
        await page.WaitForLoadStateAsync();
        await named.ClickAsync();
    }

    public static Task ShowsAsync(this IPage page, string selector, string text) =>
        Assertions.Expect(page.Locator(selector).First).ToContainTextAsync(text);

    public static Task LacksAsync(this IPage page, string selector) =>
        Assertions.Expect(page.Locator(selector)).ToHaveCountAsync(0);

    /// <summary>Waits for the next page's scripts too, without which its forms do nothing.</summary>
    public static async Task ClickLinkAsync(this IPage page, string text)
    {
        var loaded = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        page.Load += (_, _) => loaded.TrySetResult();
        await page.GetByRole(AriaRole.Link, new() { Name = text, Exact = true }).ClickAsync();
        await loaded.Task.WaitAsync(Api.Patience);
    }

    public static Task UnfoldAsync(this IPage page, string title) => page.ClickAsync($"summary:text-is(\"{title}\")");

    public static Task ChooseFileAsync(this IPage page, string selector, string text) =>
        page.SetInputFilesAsync(
            selector,
            new FilePayload
            {
                Name = "file.csv",
                MimeType = "text/csv",
                Buffer = System.Text.Encoding.UTF8.GetBytes(text),
            }
        );

    /// <param name="token">By default the admin's.</param>
    public static async Task SignInAsync(this IPage page, SocketRig rig, string? token = null)
    {
        await page.GotoAsync("/sign-in");
        await page.GetByLabel("Token").FillAsync(token ?? await File.ReadAllTextAsync(rig.Folder["admin.token"]));
        await page.ClickAsync("main button");
        await Assertions.Expect(page.Locator("header nav")).ToBeAttachedAsync();
    }
}

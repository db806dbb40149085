// An Angular service that uploads a file of any size in batches, and reports progress in a signal.
import "@angular/compiler"; // Only for running without the Angular CLI.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { HttpClient, provideHttpClient, withFetch } from "@angular/common/http";
import {
  Component,
  enableProdMode,
  inject,
  Injectable,
  provideZonelessChangeDetection,
  signal,
} from "@angular/core";
import { bootstrapApplication } from "@angular/platform-browser";
import { INITIAL_CONFIG, platformServer } from "@angular/platform-server";
import { defer, ndjson } from "headgate";
import { bufferCount, concatMap, type Observable, tap, toObservable } from "headgate/rxjs";

interface Contact {
  email: string;
}

@Injectable({ providedIn: "root" })
export class ImportService {
  private readonly http = inject(HttpClient);
  readonly imported = signal(0);

  /** Posts each 500 lines of an NDJSON file. Unsubscribing stops the reading and the request. */
  upload(file: Blob, url: string): Observable<{ saved: number }> {
    return toObservable(defer(() => file.stream()).pipe(ndjson<Contact>())).pipe(
      bufferCount(500),
      concatMap((contacts) => this.http.post<{ saved: number }>(url, contacts)),
      tap(({ saved }) => this.imported.update((total) => total + saved)),
    );
  }
}

// The rest stands in for your backend, your application and a file from an <input>.
const server = createServer(async (request, response) => {
  const contacts = (await json(request)) as Contact[];
  response.end(JSON.stringify({ saved: contacts.length }));
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/contacts`;

@Component({ selector: "app-root", template: "{{ service.imported() }} contacts imported" })
class App {
  readonly service = inject(ImportService);
}

enableProdMode();
const page = { provide: INITIAL_CONFIG, useValue: { document: "<app-root></app-root>" } };
const app = await bootstrapApplication(
  App,
  { providers: [provideZonelessChangeDetection(), provideHttpClient(withFetch())] },
  { platformRef: platformServer([page]) },
);
const service = app.injector.get(ImportService);
const file = new Blob(Array.from({ length: 1200 }, (_, n) => `{"email":"${n}@example.com"}\n`));

service.upload(file, url).subscribe({
  next() {
    app.tick();
    console.log(app.components[0].location.nativeElement.textContent);
  },
  complete() {
    app.destroy();
    server.close();
  },
});
// => 500 contacts imported
// => 1000 contacts imported
// => 1200 contacts imported
